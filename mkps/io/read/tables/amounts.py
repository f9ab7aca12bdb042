"""The columns that take part in the sum of a run time: quantities ordered, made and left, packs, batches and units."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mkps.io.names import LITERAL
from mkps.io.read.roles import SIZE_ROLES, Role, Roles
from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.details import column_for
from mkps.io.read.tables.headings import Heading, mentions, words_in
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.numbers import Cells
from mkps.io.read.tables.table import AnyColumn, Field, Table, advice
from mkps.io.read.tables.units import QUANTITY_UNITS, SIZE_UNITS, pace_in
from mkps.io.read.tables.vocabulary import PLAIN, USUAL, WORDS, fold

TIME: Roles = ("weight",)
MONEY: Roles = ("profit", "cost")
# The roles that each answer about the quantity multiplies.
MULTIPLIED: dict[str, Roles] = {"ignore": (), "weight": TIME, "profit": MONEY, "both": (*TIME, *MONEY)}


def name_counts(table: Table, tables: Sequence[Table]) -> None:
    """Tell the counts that are no order's quantity from those that are, before the table's kind is settled."""
    free = [c for c in table.fields[:200] if not c.chosen and not LITERAL.match(c.header)]
    own_orders = _numbers_orders(table) or table.offers("due", "profit")
    is_lookup = not own_orders and any(_numbers_orders(other) or other.offers("due") for other in tables)
    times = [column for column in table.offers("weight") if column.heading.sense != "mass"]
    has_hours = table.offers("knapsack") and (times or table.offers("capacity"))
    is_calendar = has_hours and not made_columns(table) and not own_orders
    is_cycle = any(mentions(time.header, "cycle") for time in times)
    for column in free:
        header, is_quantity = column.header, column.heading.role == "quantity"
        if (
            column.heading.role not in (None, "quantity", "knapsack", "order")
            and not (is_calendar and mentions(header, "count"))
            and not mentions(header, "pack_size", "cavities")
        ):
            continue
        is_cavities = mentions(header, "cavities") and (
            is_cycle or any(map(counts_cycles, table.offers("rate")))
        )
        if is_pack_size(header):
            heading = Heading("pack_size", USUAL)
        elif is_cavities or (is_quantity and is_lookup and _counts_batch(table, column, times)):
            heading = Heading("base_quantity", USUAL, sense="batch")
        elif mentions(header, "ordered") and len(words_in(header)) == 1 and not table.holds(column, is_date):
            heading = Heading("quantity", USUAL)
        elif is_calendar and _counts_machines(table, column):
            heading = Heading("shifts", USUAL, sense="machine_count")
        else:
            continue
        if table.holds_numbers(column):
            column.heading = heading
    for column in free if not table.offers("quantity") and made_columns(table) else ():
        is_free = column.heading.role in (None, "quantity")
        if is_free and _counts_packs(column.header) and table.holds_numbers(column):
            column.heading = Heading("quantity", USUAL)
    has_calendar = any(other.offers("capacity", "weight") and not made_columns(other) for other in tables)
    for column in table.offers("capacity") if is_lookup and has_calendar and made_columns(table) else ():
        if fold(column.header) == "capacity" and not column.chosen and is_cycle:
            column.heading = Heading("base_quantity", USUAL, sense="batch")
    if not table.offers("rate", "weight"):  # a number beside "pcs/h" is a rate, whatever its header
        for left, column in pairwise(free):
            if not left.heading.role and table.holds(column, pace_in) and table.holds_numbers(left):
                left.heading = Heading("rate", USUAL)
    _name_made_and_open(table, free)


def _numbers_orders(table: Table) -> bool:
    return any(not column.heading.sense for column in table.offers("order", rank=USUAL))


def counts_cycles(rate: AnyColumn) -> bool:
    """As "Shots per hour" does, where each shot may give several pieces."""
    return mentions(rate.header, "cycles")


def is_pack_size(header: str) -> bool:
    """As "Pieces per carton" and "Case pack" are."""
    *counted, last = words_in(header) or [""]
    is_pack = (
        last in QUANTITY_UNITS
        and "packs" in QUANTITY_UNITS[last].measures
        and ("/" in header or mentions(header, "per"))
    )
    return mentions(header, "pack_size") or (
        is_pack and (mentions(" ".join(counted), "count", "piece") or "items" in counted)
    )


def _counts_packs(header: str) -> bool:
    """As "Pallets" and "Qty in cases" do."""
    words = [
        word
        for word in words_in(header)
        if word not in ("of", "in", "order") and not mentions(word, "count", "ordered")
    ]
    return len(words) == 1 and len(words[0]) > 3 and words[0] in QUANTITY_UNITS and words[0].endswith("s")


def _counts_batch(table: Table, column: Field, times: list[Field]) -> bool:
    """In a routing, a Quantity beside a time that is not said to be for one piece is what that time is for."""
    is_per_piece = any(mentions(time.header, "per_piece") for time in times)
    if not times or is_per_piece or not made_columns(table) or mentions(column.header, "bound"):
        return False
    if any(mentions(time.header, "batch") for time in times):
        return True
    is_cycle = any(mentions(time.header, "cycle") for time in times)
    return (
        bool(table.offers("knapsack")) and (is_cycle or not column.heading.sense) and not column.heading.basis
    )


def _counts_machines(table: Table, column: Field) -> bool:
    """Such as "No. of workstations", or a Quantity beside a machine's name and its hours."""
    names = [other for other in table.offers("knapsack") if other is not column and not other.names_periods]
    said = mentions(column.header, "machines") or (
        mentions(column.header, "count")
        and (len(words_in(column.header)) == 1 or mentions(column.header, "machine"))
    )
    return (
        bool(names) and said and all(cell.isdecimal() and int(cell) < 200 for cell in table.distinct(column))
    )


def _name_made_and_open(table: Table, free: list[Field]) -> None:
    """A header without a word for pieces, such as Balance, counts only if it is never more than was ordered."""

    def says(column: Field, group: str) -> bool:
        is_other = mentions(column.header, "money", "not_pieces") or "%" in column.header
        is_other |= column.heading.role in ("order", "family", "knapsack", "position")
        is_other |= not WORDS["name_endings"].isdisjoint(set(words_in(column.header)[-1:]) - {"s"})
        return mentions(column.header, group) and not is_other and table.holds_numbers(column)

    left = [column for column in free if says(column, "open")]
    made = [column for column in free if says(column, "made") and column not in left]
    others = [column for column in table.offers("quantity") if column not in (*left, *made)]
    if any(column.header == "already made" for column in made):  # as mkps writes it, beside what is left
        left, made = [], [column for column in made if column.header == "already made"]

    def is_part(column: Field) -> bool:
        if mentions(column.header, "count", "piece") or column.header == "already made":
            return True
        if (
            not others
            or table.holds_ticks(column)
            or table.holds(column, lambda c: not c.isdecimal() and is_date(c))
        ):
            return False
        part, whole = (Cells(table.sample(own), False).values(".") for own in (column, others[0]))
        is_money = np.nansum(part % 1) > 0 and np.nansum(whole % 1) == 0
        return bool(np.mean(part > whole) < 0.1 and not is_money)

    left = list(filter(is_part, left))
    for column in left:
        unit = column.heading.unit if column.heading.role == "quantity" else None
        column.heading = Heading("quantity", PLAIN, unit=unit, sense="open")
    for column in filter(is_part, made) if others or left else ():
        column.heading = Heading("made", USUAL)


def choose_amounts(table: Table) -> None:
    """Once the quantity is chosen."""
    quantity = table.one("quantity")
    wholes = []
    if quantity and quantity.heading.sense == "open":
        wholes = [c for c in table.offers("quantity") if c is not quantity and not c.heading.sense]
        wholes.sort(key=lambda column: (bool(column.heading.rest), -column.heading.rank))
    if quantity and (ordered := column_for(table, "ordered", lambda column: column in wholes[:1])):
        ordered.role = "ordered"
    roles: Roles = ("made", "pack_size") if quantity else ("pack_size",) if table.kind == "families" else ()
    for column in table.offers(*roles):
        column.role = "made" if column.heading.role == "made" else "pack_size"


def choose_units(table: Table) -> None:
    """The columns whose cells are units: of money, of a rate, of the times, or of the quantity."""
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
        if is_of_other or not counts or not cells or table.holds_numbers(column):
            return None
        fits = table.holds(column, lambda cell: fold(cell).rstrip(".") in QUANTITY_UNITS)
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


def refers_to_quantity(table: Table) -> bool:
    if table.kind == "orders":
        return bool(table.one("rate") or not table.one("weight"))
    return table.kind != "details" and bool(table.all("rate", "piece_time", "profit", "cost"))


def fitting_answers(bases: Sequence[tuple[Role, str]]) -> list[str]:
    """The answers about the quantity that agree with what each header says is per piece or in total."""
    answers = list(MULTIPLIED)
    for roles in (TIME, MONEY):
        said = {basis for role, basis in bases if role in roles}
        if said in ({"piece"}, {"total"}, set()):
            answers = [answer for answer in answers if (roles[0] in MULTIPLIED[answer]) == ("piece" in said)]
    return answers


def set_aside_quantity(table: Table, answer: str | None, for_book: bool, needed: bool) -> None:
    """A quantity that counts for nothing is a label, so that it cannot be wrong either."""
    if table.kind != "orders":
        return
    if answer == "ignore" and not needed:
        table.doubts.pop("quantity", None)
    if (quantity := table.one("quantity")) is None:
        _report_no_quantity(table, answer)
        return
    answers = [answer] if answer else fitting_answers([(c.role, c.heading.basis) for c in table.fields])
    if needed or table.all("made", "ordered"):
        return
    if answers == ["ignore"] and (answer or not for_book):
        reason = "as you chose" if answer else "as the headers say"
    elif (
        len(answers) > 1
        and table.distinct(quantity)
        and not (table.filled(quantity) & ~table.says(quantity, ["1"])).any()
    ):
        reason = "as it is always 1"
    else:
        return
    for column in (quantity, *table.all("pack_size")):
        column.role, column.harmless = "extra", True
    table.notice(quantity, f"The quantity is carried along and multiplies nothing, {reason}.")


def _report_no_quantity(table: Table, answer: str | None) -> None:
    mend = advice("If one does, give it the role quantity.")
    for column in table.all(*TIME, *MONEY) if answer != "ignore" else ():
        if column.heading.basis != "piece":
            continue
        if column.heading.per > 1 or table.all("price_unit", "base_quantity"):
            table.doubt(column, "This is for several pieces, and no column gives a quantity.", mend)
        else:
            is_doubtful = any(
                not other.heading.role and table.holds_numbers(other) for other in table.spare()
            )
            report = table.warn if is_doubtful else table.notice
            message = "This is per piece, and no column gives a quantity: an order is taken as one piece."
            report(column, message, mend)
    for column in table.offers("volume"):
        mend = advice("If it is a quantity that should, give it that role.", ("quantity", column))
        table.notice(column, "This is carried along and multiplies nothing.", mend)
