"""Where a table names its knapsacks: inside its headers, or in columns of their own.

``known`` holds the keys of the knapsacks that other columns, tables or options have named.
"""

import re
from dataclasses import dataclass, field

from mkps.errors import listed
from mkps.io.names import LITERAL, knapsack_key, name_key, split_names
from mkps.io.read.findings import Log
from mkps.io.read.tables.choice import choose
from mkps.io.read.tables.headings import Heading, heading_of, unit_in
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.table import SAMPLE_ROWS, Field, Table
from mkps.io.read.tables.vocabulary import CELL_WORDS, GUESS, PLAIN, SETUP_ROLES, USUAL, VAGUE, fold, squash

# What numbers under a knapsack's bare name are, unless the table's title says otherwise.
_BY_KNAPSACK = {"orders": "profit", "details": "profit", "families": "setup_cost"}
# In "Welding hours" or "Material cost" the first word is seldom a knapsack.
_SELDOM_BY_KNAPSACK = ("weight", "setup_weight", "rate", "cost")


@dataclass
class Places:
    """The knapsacks and periods that the tables so far have named, as keys."""

    names: set[str]
    periods: set[str] = field(default_factory=set)
    complete: bool = False  # whether capacities have been given for them, so that there are no others
    are_periods: bool = False
    dated: bool = False  # whether orders have due dates, for which even a single period counts

    def learn_from(self, table: Table) -> None:
        if table.kind in ("knapsacks", "families") and (column := table.one("knapsack")):
            if table.kind == "knapsacks" or not self.complete or self.are_periods:
                self.names |= set(map(knapsack_key, table.names("knapsack")[:SAMPLE_ROWS])) - {""}
            self.are_periods |= column.names_periods
        self.complete |= table.kind == "knapsacks"
        self.periods |= {key for column in table.all("period") for key in table.keys(column)}


def choose_per_knapsack(table: Table, role: str, offers: list[Field], known: set[str], log: Log) -> None:
    """Either one column for all knapsacks, or a column for each."""
    if any(column.heading.rest for column in offers) or sum(bool(c.heading.tail) for c in offers) > 1:
        for column in offers:
            if column.heading.tail:
                unit = heading_of(column.header.removesuffix(column.heading.tail)).unit
                column.rename(rest=column.heading.tail, unit=unit)
    each = _columns_for_one_knapsack(table, role, offers, known)
    seen: dict[str, Field] = {}
    for column in each:
        column.role, column.knapsack = role, column.heading.rest
        if (other := seen.setdefault(knapsack_key(column.knapsack), column)) is not column:
            message = f"Column {other.header} is for {column.knapsack} too."
            log.column_problem(table.about(column, message, "Leave one of them out."))
    if role == "weight" and _could_be_stages(table, each):
        message = f"{listed([column.header for column in each])} were read as alternatives. "
        log.warn(table.about(None, message + "If each order needs all of them, that is not respected."))
    if not each:
        choose(table, role, [c for c in offers if not c.heading.rest or role not in ("rate", "cost")], log)
    elif known - seen.keys():  # a general column stands for the knapsacks without one of their own
        choose(table, role, [c for c in offers if not c.heading.rest and c.heading.basis != "total"], log)


def _could_be_stages(table: Table, columns: list[Field]) -> bool:
    """Hours for Cutting and for Sewing on every row are likelier two stages than two machines to choose from."""
    if len(columns) < 2 or any(column.chosen or column.header.startswith("weight ") for column in columns):
        return False
    return not _are_siblings(columns) and all(table.filled(column).all() for column in columns)


def _are_siblings(columns: list[Field]) -> bool:
    """Whether the names are numbered or lettered, as P1 and P2 or Line A and Line B are."""
    names = [column.heading.rest for column in columns]
    return all(
        re.search(r"\d|\b\w$", name) and heading_of(name.rstrip("0123456789 ")).role != "operation"
        for name in names
    )


def _columns_for_one_knapsack(table: Table, role: str, offers: list[Field], known: set[str]) -> list[Field]:
    """In "Profit Line A" the last words are a knapsack, and in "Profit 2026" they may not be."""
    general = [column.heading.rank for column in offers if not column.heading.rest]
    qualified = [column for column in offers if column.heading.rest]
    recognised = [c for c in qualified if c.chosen or knapsack_key(c.heading.rest) in known]
    top = min(USUAL, max((column.heading.rank for column in recognised or qualified), default=GUESS))
    if role in _SELDOM_BY_KNAPSACK:
        ours = [column for column in qualified if column.header.startswith(f"{role} ") and "_" in role]
        siblings = [column for column in qualified if _are_siblings([column])]
        return recognised or ours or (siblings if len(siblings) > 1 and not known and not general else [])
    if recognised:
        return [column for column in (recognised if general else qualified) if column.heading.rank >= top]
    qualified = [column for column in qualified if column.heading.rank >= top]
    named_elsewhere = bool(table.offers("knapsack", rank=USUAL) or (known and role != "capacity"))
    beaten = max(general, default=-1) >= top
    if len(qualified) == 1 or (table.kind == "knapsacks" and named_elsewhere):
        return [] if named_elsewhere or beaten else qualified
    return [] if named_elsewhere and beaten else qualified


def choose_places(table: Table, places: Places, orders_are_timed: bool, log: Log) -> None:
    """Find the columns that say in which knapsacks, machines and periods a row holds."""
    places.complete |= any(column.knapsack for column in table.all("capacity"))
    for column in table.spare() if table.kind in _BY_KNAPSACK else ():
        numbered = (
            heading_of(column.header.rstrip("123456789 ")).sense == "machine" and not column.heading.role
        )
        if numbered and _share(table, column, places.names) > 0.5 and not table.holds_numbers(column):
            column.rename(role="allowed", rank=USUAL)  # Machine 1 and Machine 2, as first and second choice
    offers = table.offers("knapsack")
    periods = [column for column in offers if column.names_periods and table.distinct(column)]
    machines = [column for column in offers if not column.names_periods]
    for column in machines if table.kind == "knapsacks" and periods else ():
        if column.heading.rank == PLAIN and len(table.distinct(column)) < sum(
            map(bool, table.sample(column))
        ):
            column.rename(rank=USUAL, sense="machine")  # a knapsack with a row for each week
    if table.kind in ("rules", "settings"):
        choose(table, "knapsack", offers, log)
        return
    if _has_two_axes(table, machines, periods, places):
        choose(table, "period", _finest_periods(table, periods), log)
        for column in periods:
            column.harmless = column.role != "period" and len(periods) > 1
        offers = machines
        if table.kind == "knapsacks" and table.offers("knapsack", rank=PLAIN):
            choose(
                table, "machine", [c for c in machines if c.heading.sense == "machine" and not c.chosen], log
            )
    elif table.kind == "knapsacks" and table.offers("knapsack", rank=PLAIN):
        for column in offers:
            column.role = (
                column.header if column.header in ("machine", "period") and not column.chosen else column.role
            )
    _choose_knapsack_column(
        table, [column for column in offers if column.role in ("extra", "ignore")], places, log
    )
    if table.kind in _BY_KNAPSACK:
        _adopt_named_columns(table, places.names, orders_are_timed, log)
        _choose_lists(table, places.names)


def _has_two_axes(table: Table, machines: list[Field], periods: list[Field], places: Places) -> bool:
    """Whether a column of periods stands beside the machines, and is not just a label."""
    if any(column.chosen for column in periods):
        return bool(machines or places.periods)
    if not periods or any(column.chosen and not column.heading.sense for column in machines):
        return False
    if table.kind in ("families", "details") and not table.one("capacity"):
        return False
    if table.kind != "knapsacks" and places.periods:
        return any(table.keys(column) & places.periods for column in periods) and not table.offers("due")
    machines = [c for c in machines if c.heading.rank >= VAGUE and not _counts_order_lines(table, c)]
    if table.kind == "knapsacks":
        if places.dated or any(column.heading.rank == PLAIN for column in machines):
            return any(column.heading.sense == "machine" for column in machines)
        repeats = any(len(table.distinct(column)) < len(table.rows) for column in machines)
        return repeats and any(len(table.distinct(column)) > 1 for column in periods)
    if not machines or not table.one("capacity") or table.offers("knapsack", rank=PLAIN):
        return False
    owners = list(
        zip(*map(table.sample, [*table.all("order"), *made_columns(table), machines[0]]), strict=True)
    )
    capacities = zip(table.sample(machines[0]), table.sample(table.all("capacity")[0]), strict=True)
    varies = len({pair for pair in capacities if pair[1]}) > len(table.distinct(machines[0]))
    repeats = any(len(set(zip(owners, table.sample(c), strict=True))) > len(set(owners)) for c in periods)
    return varies or repeats or places.dated


def _finest_periods(table: Table, periods: list[Field]) -> list[Field]:
    """Of Month, Week and Week starting: the columns with the most values, and of those the ones with dates."""

    def merit(column: Field) -> tuple[bool, int, bool, bool]:
        cells = table.distinct(column)
        return column.chosen, len(cells), len(cells[0]) > 5, column.heading.sense == "period"

    best = max(map(merit, periods))
    return [column for column in periods if merit(column) == best]


def _choose_knapsack_column(table: Table, offers: list[Field], places: Places, log: Log) -> None:
    """Line, Week and Date are often about something else, so they must fit the rest of the data."""
    for column in offers:
        column.harmless = _counts_order_lines(table, column)
    if table.kind in _BY_KNAPSACK and not any(column.heading.rank >= PLAIN for column in offers):
        offers = _fitting(table, offers, places, log)
        if len(offers) > 1:
            offers = [column for column in offers if not _counts_order_lines(table, column)] or offers
            offers = [column for column in offers if _varies_within_orders(table, column)] or offers
    choose(table, "knapsack", offers, log)


def _fitting(table: Table, offers: list[Field], places: Places, log: Log) -> list[Field]:
    known = places.names
    if any(column.knapsack for column in table.all(_BY_KNAPSACK[table.kind], "weight")):
        return []
    if matching := [column for column in offers if _share(table, column, known) > 0.5]:
        return matching
    for column in table.spare():
        if _share(table, column, known) > 0.5 and not table.holds_numbers(column):
            if column.heading.role not in ("allowed", "barred", "due", "earliest"):
                _ask(
                    table, column, "This column names knapsacks: are they the only places for its rows?", log
                )
                return [column]
            return []
    if places.complete and table.kind == "orders" and not _repeats_orders(table):
        return [column for column in offers if _share(table, column, known)]
    if table.kind != "orders" or any(not column.knapsack for column in table.all("capacity")):
        return [column for column in offers if column.heading.rank > GUESS or not known]
    offers = [column for column in offers if column.heading.rank >= VAGUE and table.distinct(column)]
    if len(offers) == 1 and _counts_order_lines(table, offers[0]):
        if places.complete:
            return []
        _ask(table, offers[0], "This could be the knapsack, or the number of a line within the order.", log)
    return offers


def _ask(table: Table, column: Field, message: str, log: Log) -> None:
    mend = f'Give --column "knapsack={column.header}", or "extra={column.header}" to carry it along.'
    log.column_problem(table.about(column, message, mend))


def _share(table: Table, column: Field, known: set[str]) -> float:
    """How many of a column's different cells name known knapsacks, one or several."""
    cells = (
        [cell for cell in table.distinct(column) if fold(cell) not in CELL_WORDS["anywhere"]] if known else []
    )
    named = (knapsack_key(split_names(cell, known)[0]) in known for cell in cells[:200])
    return sum(named) / max(len(cells[:200]), 1)


def _choose_lists(table: Table, known: set[str]) -> None:
    """Columns that list where a row may or may not run.

    So does the knapsack column of orders that have one row each, and that of a table called Exclusions.
    """
    own = table.one("knapsack")
    known = known or (table.keys(own) if own else set())

    def lists_names(column: Field) -> bool:
        return bool(_share(table, column, known)) if known else " " in column.header

    for column in table.offers("allowed", "barred"):
        if column.heading.rest:
            column.role, column.knapsack = "allowed", column.heading.rest
        elif column.chosen or (
            bool(own and table.distinct(column)) if table.holds_ticks(column) else lists_names(column)
        ):
            column.role = str(column.heading.role)
    if own is None or len(table.all("knapsack")) > 1:
        return
    lists = [column for column in table.all("allowed") if not table.holds_ticks(column)]
    has_values = table.all("capacity", "setup_weight", "setup_cost") or table.one("period")
    if table.kind == "families" and heading_of(table.grid.title).role == "barred" and not has_values:
        own.role = "barred"
    elif table.kind == "orders" and lists and not has_values and not _repeats_orders(table):
        own.role = "allowed"
    elif table.kind == "orders" and known and not has_values and _has_one_row_each(table):
        cells = table.sample(own)
        if any(not cell or knapsack_key(cell) not in known for cell in cells) and own is not table.fields[0]:
            own.role = "allowed"


def _has_one_row_each(table: Table) -> bool:
    order = table.one("order")
    return order is not None and len(table.distinct(order)) == len(table.sample(order))


def _orders_and_weights(table: Table) -> list[tuple[str, str]]:
    order, weight = table.one("order"), table.one("weight") or table.one("quantity")
    if order is None or weight is None:
        return []
    return list(zip(map(name_key, table.sample(order)), table.sample(weight), strict=True))


def _repeats_orders(table: Table) -> bool:
    """Whether many rows repeat an order with its weight, as rows for several knapsacks do."""
    rows = _orders_and_weights(table)
    return len(set(rows)) < 0.8 * len(rows)


def _varies_within_orders(table: Table, column: Field) -> bool:
    """A due week is the same on all of an order's rows, and a row's number is never repeated."""
    orders, cells = _orders_and_weights(table), table.sample(column)
    return len(set(zip(orders, cells, strict=False))) > len(set(orders)) and len(set(cells)) < len(cells)


def _counts_order_lines(table: Table, column: Field) -> bool:
    """Whether a column called Line holds 1, 2, 3 or 10, 20, 30 beside orders that are not repeated."""
    numbered = squash(column.header).startswith("line") and all(map(str.isdecimal, table.distinct(column)))
    return numbered and bool(table.all("weight", "quantity")) and not _repeats_orders(table)


def _adopt_named_columns(table: Table, known: set[str], orders_are_timed: bool, log: Log) -> None:
    """Columns that bear only a knapsack's name hold ticks, or the values that the table's title names."""
    spare = [c for c in table.spare() if not c.harmless and not LITERAL.match(c.header)]
    named = [column for column in spare if _knapsack_in(column, known)]
    unknown = [column for column in spare if not column.heading.role and table.holds_ticks(column)]
    if table.kind == "families" and (named or (not known and len(unknown) == len(table.fields) - 1 > 1)):
        named += [
            c for c in unknown if c not in named and table.distinct(c) and all(map(table.holds_ticks, named))
        ]
    if not named:
        return
    meaning = _matrix_heading(table, named)
    role = meaning.role or _BY_KNAPSACK[table.kind]
    present = table.one(role)
    priced = table.kind != "orders" or present or not all(map(table.holds_numbers, named))
    if all(map(table.holds_ticks, named)) and priced and not meaning.role:
        for column in named:
            column.role, column.knapsack = "allowed", _knapsack_in(column, known) or column.header
        log.notice(table.about(named[0], "Taken as ticks: only a ticked knapsack is allowed."), len(named))
        return
    named = [column for column in named if _knapsack_in(column, known)]
    timed = orders_are_timed or meaning.role or table.all("weight", "rate")
    if named and present is None and (timed or table.kind == "orders"):
        cells = {cell for column in named for cell in table.distinct(column)}
        if not meaning.role and {"0", "1"} <= cells <= {"0", "1", "2", "3"}:
            message = f"Read as the {role.replace('_', ' ')}. If 0 means not allowed, that is not respected."
            log.warn(table.about(named[0], message, "For allowed or not, write only 1 and 0."))
        for column in named:
            column.role, column.knapsack = role, _knapsack_in(column, known)
            unit = unit_in(column.header.removeprefix(column.knapsack), role) or meaning.unit
            column.heading = meaning._replace(role=role, unit=unit)
        log.notice(
            table.about(named[0], f"Taken as the {role.replace('_', ' ')} in that knapsack."), len(named)
        )
    elif named and not (present and present.knapsack):
        likely = "weight" if table.kind != "families" else "setup_weight" if timed else "rate"
        flags = " ".join(f'--column "{likely} {column.header}={column.header}"' for column in named[:20])
        message = "This column is named after a knapsack, and nothing says what its numbers are."
        mend = f"If they are the {likely.replace('_', ' ')} there, give {flags}. Otherwise name another role."
        log.column_problem(table.about(named[0], message, mend))


def _knapsack_in(column: Field, known: set[str]) -> str:
    """The knapsack in a header such as "P1", "P1 (min)", "Can run on P1" or "P1 ok?", or nothing."""
    if knapsack_key(column.header) in known:
        return column.header
    match = re.fullmatch(
        r"(?i)(?:(?:can run|runs?|allowed|ok|eligible)(?: on)? )?(.+?)(?: (?:ok|allowed)| ?[(\[].*[)\]])?\??",
        column.header,
    )
    return match[1] if match and knapsack_key(match[1]) in known else ""


def _matrix_heading(table: Table, named: list[Field]) -> Heading:
    """What the numbers are, by a title such as "Run times" or "Rates", or by a unit of time in their headers."""
    roles = ("weight", "rate", *SETUP_ROLES) if table.kind == "families" else ("weight", "cost", "profit")
    for title in (table.grid.title, table.grid.title.removesuffix("s")):
        heading = heading_of(title)
        if heading.role in roles and not heading.rest and not table.one(str(heading.role)):
            return heading
    unit = unit_in(named[0].header, "weight") if named[0].header.endswith((")", "]")) else None
    if unit and "time" in unit.measures:
        return Heading("setup_weight" if table.kind == "families" else "weight", USUAL)
    return Heading()
