"""The user's own words for a machine, a period and a family, where the headers show them."""

from collections.abc import Sequence

from mkps.io.read.tables.headings import words_in
from mkps.io.read.tables.table import Table

# The pages are in English, so only English words are taken. Each is the last word of a header that counts.
_WORDS = {
    "machine": {"centre": "work centre", "center": "work center"}
    | {
        word: word
        for word in ("line", "machine", "press", "oven", "cell", "station", "workstation", "resource")
    },
    "period": {word: word for word in ("week", "day", "month", "period")},
    "family": {"group": "product group", "product": "product", "item": "item", "part": "part", "sku": "SKU"},
}


def wording_of(tables: Sequence[Table]) -> dict[str, str]:
    """Empty for headers in the paper's words."""
    wording: dict[str, str] = {}
    for table in (table for table in tables if not table.grid.own):
        for column in table.all("knapsack", "machine", "period", "family"):
            subject = "family" if column.role == "family" else "period" if column.names_periods else "machine"
            words = words_in(column.header)
            known = [_WORDS[subject][word] for word in words if word in _WORDS[subject]]
            if known and not {"family", "class", "category", "type"} & set(words):
                wording.setdefault(subject, known[-1])
    return wording
