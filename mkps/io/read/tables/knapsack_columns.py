"""The columns whose cells say in which knapsacks, machines and periods a row holds."""

from dataclasses import dataclass, field

from mkps.io.names import knapsack_key, name_key
from mkps.io.read.tables.choice import choose
from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.headings import heading_of
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.knapsack_headers import BARE_ROLE, adopt_named_columns
from mkps.io.read.tables.table import SAMPLE_ROWS, Field, Table, advice
from mkps.io.read.tables.vocabulary import GUESS, PLAIN, USUAL, VAGUE, squash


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


def choose_places(table: Table, places: Places, orders_are_timed: bool) -> None:
    """Find the columns that say in which knapsacks, machines and periods a row holds."""
    places.complete |= any(column.knapsack for column in table.all("capacity"))
    for column in table.spare() if table.kind in BARE_ROLE else ():
        numbered = (
            heading_of(column.header.rstrip("123456789 ")).sense == "machine" and not column.heading.role
        )
        if numbered and table.share_naming(column, places.names) > 0.5 and not table.holds_numbers(column):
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
        choose(table, "knapsack", offers)
        return
    if _has_two_axes(table, machines, periods, places):
        choose(table, "period", _finest_periods(table, periods))
        for column in periods:
            column.harmless = column.role != "period" and len(periods) > 1
        offers = machines
        if table.kind == "knapsacks" and table.offers("knapsack", rank=PLAIN):
            choose(table, "machine", [c for c in machines if c.heading.sense == "machine" and not c.chosen])
    elif (
        table.kind == "knapsacks"
        and machines
        and {*map(table.variety, periods)} == {1}
        and table.holds(periods[0], is_date)
    ):
        mend = advice("To plan or schedule from that day, give it the role period.", ("period", periods[0]))
        table.notice(periods[0], "With one period and no due dates, the date is not kept.", mend)
    if table.kind == "knapsacks" and not table.one("period") and table.offers("knapsack", rank=PLAIN):
        for column in offers:
            if column.header in ("machine", "period") and not column.chosen:
                column.role = "machine" if column.header == "machine" else "period"
    _choose_knapsack_column(
        table, [column for column in offers if column.role in ("extra", "ignore")], places
    )
    if table.kind in BARE_ROLE:
        adopt_named_columns(table, places.names, orders_are_timed)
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
    owners = [*table.all("order"), *made_columns(table), machines[0]]
    capacities = table.sample_rows(machines[0], table.all("capacity")[0])
    varies = len({pair for pair in capacities if pair[1]}) > len(table.distinct(machines[0]))
    repeats = any(table.variety(*owners, column) > table.variety(*owners) for column in periods)
    return varies or repeats or places.dated


def _finest_periods(table: Table, periods: list[Field]) -> list[Field]:
    """Of Month, Week and Week starting: the columns with the most values, and of those the ones with dates."""

    def merit(column: Field) -> tuple[bool, int, bool, bool]:
        cells = table.distinct(column)
        return column.chosen, len(cells), len(cells[0]) > 5, column.heading.sense == "period"

    best = max(map(merit, periods))
    return [column for column in periods if merit(column) == best]


def _choose_knapsack_column(table: Table, offers: list[Field], places: Places) -> None:
    """Line, Week and Date are often about something else, so they must fit the rest of the data."""
    for column in offers:
        column.harmless = _counts_order_lines(table, column)
    if table.kind in BARE_ROLE and not any(column.heading.rank >= PLAIN for column in offers):
        offers = _fitting(table, offers, places)
        if len(offers) > 1:
            offers = [column for column in offers if not _counts_order_lines(table, column)] or offers
            offers = [column for column in offers if _varies_within_orders(table, column)] or offers
    choose(table, "knapsack", offers)


def _fitting(table: Table, offers: list[Field], places: Places) -> list[Field]:
    known = places.names
    if any(column.knapsack for column in table.all(BARE_ROLE[table.kind], "weight")):
        return []
    if matching := [column for column in offers if table.share_naming(column, known) > 0.5]:
        return matching
    for column in table.spare():
        if table.share_naming(column, known) > 0.5 and not table.holds_numbers(column):
            if column.heading.role not in ("allowed", "barred", "due", "earliest"):
                _ask(table, column, "This column names knapsacks: are they the only places for its rows?")
                return [column]
            return []
    # Beside named machines, a Period that no capacity is given for is one of the accounts.
    only_periods = (
        bool(known) and not table.one("capacity") and all(column.names_periods for column in offers)
    )
    if (places.complete or only_periods) and table.kind == "orders" and not _repeats_orders(table):
        return [column for column in offers if table.share_naming(column, known)]
    if table.kind != "orders" or any(not column.knapsack for column in table.all("capacity")):
        return [column for column in offers if column.heading.rank > GUESS or not known]
    offers = [column for column in offers if column.heading.rank >= VAGUE and table.distinct(column)]
    if len(offers) == 1 and _counts_order_lines(table, offers[0]):
        if places.complete:
            return []
        _ask(table, offers[0], "This could be the knapsack, or the number of a line within the order.")
    return offers


def _ask(table: Table, column: Field, message: str) -> None:
    mend = advice("Give it the role knapsack, or extra to carry it along.", ("knapsack", column))
    table.doubt(column, message, mend)


def _choose_lists(table: Table, known: set[str]) -> None:
    """Columns that list where a row may or may not run.

    So does the knapsack column of orders that have one row each, and that of a table called Exclusions.
    """
    own = table.one("knapsack")
    known = known or (table.keys(own) if own else set())

    def lists_names(column: Field) -> bool:
        return bool(table.share_naming(column, known)) if known else " " in column.header

    for column in table.offers("allowed", "barred"):
        if column.heading.rest:
            column.role, column.knapsack = "allowed", column.heading.rest
        elif column.chosen or (
            bool(own and table.distinct(column)) if table.holds_ticks(column) else lists_names(column)
        ):
            column.role = "allowed" if column.heading.role == "allowed" else "barred"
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
