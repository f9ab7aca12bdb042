"""The columns whose cells are units."""

from mkps.io.names import LITERAL
from mkps.io.read.roles import SIZE_ROLES, Role, Roles
from mkps.io.read.tables.headings import mentions
from mkps.io.read.tables.quantity import MONEY
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.units import QUANTITY_UNITS, SIZE_UNITS, pace_in
from mkps.io.read.tables.vocabulary import fold


def choose_units(table: Table) -> None:
    """Those of money, of a rate, of the times, or of the quantity."""
    before = {column.position + 1: column for column in table.fields}

    def unit_role(column: Field) -> Role | None:
        left, header = before.get(column.position), column.header
        cells = [fold(cell).rstrip(".") for cell in table.distinct(column)[:50]]
        is_named = column.heading.role == "unit" or mentions(header, "unit")
        beside = left.role if left else None
        if column.heading.role == "currency":
            return "currency"
        is_pace = table.holds(column, pace_in) or (
            is_named and beside != "quantity" and any("/" in cell for cell in cells)
        )
        if is_pace and table.all("rate", "piece_time", "weight"):
            return "rate_unit"
        known = [SIZE_UNITS[cell] for cell in cells if cell in SIZE_UNITS]
        if known and all("time" in unit.measures for unit in known) and beside != "quantity":
            if beside == "rate" or (is_named and mentions(header, "rate") and table.one("rate")):
                return "rate_unit"
            return "time_unit" if is_named or beside in (*SIZE_ROLES, "piece_time") else None
        is_of_other = mentions(header, "not_pieces", "money") or (left and left.heading.sense == "mass")
        counts = table.one("quantity") or (
            table.kind == "families" and table.all("rate", "piece_time", *MONEY)
        )
        if (
            is_of_other
            or not counts
            or not cells
            or table.holds(column, lambda cell: not any(map(str.isalpha, cell)))
        ):
            return None
        fits = table.holds(column, lambda cell: fold(cell).partition(" ")[0].rstrip(".") in QUANTITY_UNITS)
        is_unit = column.heading.role == "unit" or (fits and (is_named or beside in ("quantity", "ordered")))
        return "quantity_unit" if is_unit else None

    found: list[tuple[Field, Role | None]] = [
        (c, unit_role(c)) for c in table.spare()[:200] if not LITERAL.match(c.header)
    ]
    roles: Roles = ("currency", "rate_unit", "time_unit", "quantity_unit")
    found += [(column, role) for role in roles for column in table.offers(role) if column.chosen]
    found.sort(
        key=lambda pair: (not pair[0].chosen, getattr(before.get(pair[0].position), "role", "") != "quantity")
    )
    for column, role in found:
        if role and (role == "time_unit" or not table.one(role)):
            column.role = role
