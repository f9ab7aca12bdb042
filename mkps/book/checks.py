"""The fields that hold text."""

from mkps.book.model import TABLES

TEXT_FIELDS = {
    column.field
    for name in ("orders", "routing", "calendar")
    for column in TABLES[name].columns.values()
    if column.kind in ("text", "date", "period")
}
