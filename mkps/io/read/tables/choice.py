"""Choosing the one column that plays a role, among those whose headers suggest it."""

from collections.abc import Callable

import numpy as np

from mkps.errors import listed
from mkps.io.names import LITERAL
from mkps.io.read.declared import OWN_HEADERS
from mkps.io.read.roles import NAME_ROLES, PER_KNAPSACK_ROLES, VALUE_ROLES, Role
from mkps.io.read.tables.headings import words_in
from mkps.io.read.tables.table import Field, Table, advice
from mkps.io.read.tables.units import HOURS, SIZE_UNITS, UnitOfMeasure
from mkps.io.read.tables.vocabulary import (
    USUAL,
    VAGUE,
    WORDS,
    squash,
)

# A column is taken for these even if its cells do not fit, so that the cells are what is reported.
_NEEDED = (*NAME_ROLES, *PER_KNAPSACK_ROLES)


def choose(table: Table, role: Role, offers: list[Field]) -> None:
    """The best name wins, and a weak one gets a notice. A tie that the table does not settle is a doubt."""

    def merit(column: Field) -> tuple[bool, bool, bool, int]:
        fits = table.holds_numbers(column) if role in VALUE_ROLES else bool(table.distinct(column))
        heading = column.heading
        # Weight is the plain name, but beside Time it may well be kilograms.
        rank = min(heading.rank, USUAL) if role == "weight" else heading.rank
        if role == "capacity" and heading.is_for_part:
            rank = min(rank, VAGUE)  # the whole is better than a part
        return column.chosen, fits, not heading.rest or _is_run_time(column, offers), rank

    merits = {column: merit(column) for column in offers}
    top = max(merits.values(), default=None)
    best, what = [column for column in offers if merits[column] == top], role.replace("_", " ")
    if top is None or (role not in _NEEDED and not any(top[:2])):
        return
    if role in NAME_ROLES and best[0].chosen:  # several make one name
        for column in best:
            column.role = role
        return
    best.sort(key=lambda own: _is_mass(own) and own.header != "weight")
    column, *rivals = _narrowed(table, role, best) if len(best) > 1 else best
    column.role = role
    for other in (other for other in best if other is not column):
        other.harmless = (
            other in rivals or other.heading.basis != column.heading.basis or _same(table, column, other)
        )
    if rivals:
        mend = advice(f"Say which is the {what}.", (role, column))
        if role == "knapsack":
            text = "If they name it together, give each the role knapsack. Otherwise give it to the one that does."
            mend = advice(text, *((role, tied) for tied in (column, *rivals)))
        elif role in PER_KNAPSACK_ROLES and column.heading.rest:
            text = f"{mend.text} If each is for one knapsack, give those their capacities by name."
            mend = mend._replace(text=text, options=("columns", "capacity"))
        headers = listed([rival.header for rival in (column, *rivals)])
        table.doubts[role] = table.about(None, f"The {what} could be in any of the columns {headers}.", mend)
    elif role != "order" and (column.heading.rest or column.heading.rank < USUAL) and not _is_plain(column):
        table.notice(column, f"Taken as the {what}.", advice("If it is not, give it another role."))


def _is_plain(column: Field) -> bool:
    """Whether a header ranks low only because it may have another role in another table."""
    return column.role in ("product", "period")


def _same(table: Table, one: Field, other: Field) -> bool:
    return bool(np.array_equal(table.cells(one), table.cells(other)))


def _is_mass(column: Field) -> bool:
    unit = None if column.heading.tail else column.heading.unit  # M2 may be a machine
    return "time" not in unit.measures if unit else column.heading.sense == "mass"


def _is_run_time(column: Field, offers: list[Field]) -> bool:
    """Beside a column called only Weight, "Press hrs" is as good a name as Hours is."""
    unit, rivals = column.heading.unit, [other for other in offers if not other.heading.rest]
    timed = column.heading.role == "weight" and unit is not None and "time" in unit.measures
    return timed and all(_is_mass(other) and other.header != "weight" for other in rivals)


def without_shipping_weights(table: Table, offers: list[Field], units: list[UnitOfMeasure]) -> list[Field]:
    """Net weight or Weight (kg) gives way to a run time, unless the ``units`` of the capacities are no times."""
    times = [c for c in offers if not _is_mass(c) and c.heading.rank >= USUAL and table.holds_numbers(c)]
    if any("time" not in unit.measures for unit in units):
        return [column for column in offers if column.chosen or _is_mass(column)] or offers

    def is_shipping_weight(column: Field) -> bool:
        bare = squash(column.header) in WORDS["bare_mass"]
        return _is_mass(column) and not column.chosen and not bare

    if not times and any(map(is_shipping_weight, offers)):  # CNC min or Pressenstunden is then the run time
        for column in filter(table.holds_numbers, table.spare()):
            last = "".join(words_in(column.header)[-1:])
            unit = SIZE_UNITS.get(last) or (HOURS if last.endswith(tuple(WORDS["hour_endings"])) else None)
            if not column.heading.role and unit and unit.measures == {"time"}:
                column.rename(role="weight", rank=VAGUE, unit=unit)
                offers, times = [*offers, column], [column]
    return [column for column in offers if not (times and is_shipping_weight(column))]


def _narrowed(table: Table, role: Role, tied: list[Field]) -> list[Field]:
    cells = [table.cells(column) for column in tied]
    if all(np.array_equal(cells[0], other) for other in cells[1:]):
        return tied[:1]
    joined = [len(table.keys(column) & table.elsewhere) for column in tied]
    are_machines = role == "knapsack" and not any(column.names_periods for column in tied)
    if are_machines and joined.count(max(joined)) == 1:
        pairs = set(zip(*(column.tolist() for column in cells), strict=True))
        if len(pairs) == min(len(table.distinct(column)) for column in tied):  # a code and its name
            return [tied[joined.index(max(joined))]]
    if role in (*NAME_ROLES, "product", "period", "operation"):
        return _narrowed_names(role, tied, [column.tolist() for column in cells])
    whole = [column for column in tied if column.heading.basis != "piece"]
    if len(whole) == 1:
        whole[0].rename(basis="total")
        return whole
    units = [
        column.heading.unit for column in table.offers("capacity", "setup_weight") if column.heading.unit
    ]
    if role == "weight" and units:  # the shipping weight beside the run time
        fitting = [c for c in tied if c.heading.unit and c.heading.unit.measures & units[0].measures]
        return fitting or [column for column in tied if not column.heading.unit] or tied
    return tied


def _narrowed_names(role: Role, tied: list[Field], cells: list[list[str]]) -> list[Field]:
    counts = [len(set(column)) for column in cells]
    if role == "order":  # a name only labels an order, so the first that is filled in will do
        blanks = [column.count("") for column in cells]
        return [tied[blanks.index(min(blanks))]]
    if min(counts) == len(set(zip(*cells, strict=True))):  # a code and its name
        if role == "period":  # a date says more than a week's number
            return [max(zip(tied, cells, strict=True), key=lambda pair: len(pair[1][0]))[0]]
        return [next((column for column in tied if "name" in column.header.lower()), tied[0])]
    return [column for column, count in zip(tied, counts, strict=True) if count > 1] or tied[:1]


def column_for(table: Table, role: Role, fits: Callable[[Field], object]) -> Field | None:
    """The column that the user gave this role, or else the best of those that fit it and have no other."""
    columns = [c for c in table.fields[:1000] if c.chosen and c.heading.role == role] or [
        c for c in table.spare()[:1000] if not LITERAL.match(c.header) and fits(c)
    ]
    return max(columns, key=lambda column: column.header in OWN_HEADERS, default=None)
