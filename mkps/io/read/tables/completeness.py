"""Whether the columns that were understood are enough, and none that matters was passed over."""

from collections.abc import Iterator, Sequence

from mkps.errors import listed
from mkps.io.read.findings import Log, located
from mkps.io.read.roles import CALENDAR_ROLES, PLANT_KINDS, SETUP_ROLES, VALUE_ROLES, Role
from mkps.io.read.tables.factors import holds_fractions
from mkps.io.read.tables.headings import heading_of, mentions, words_in
from mkps.io.read.tables.table import SAMPLE_ROWS, Field, Table, advice, of_kind
from mkps.io.read.tables.vocabulary import PLAIN, WORDS

_USUAL_NAMES = {
    "order": "order, job or item",
    "family": "family, class or product group",
    "product": "product, item or article",
    "knapsack": "knapsack, line, machine or week",
    "weight": "weight, hours or run time",
    "quantity": "quantity or pieces",
    "profit": "profit or margin",
    "capacity": "capacity or available hours",
    "setup_cost": "setup cost",
}


def check_complete(
    tables: Sequence[Table], capacity_given: bool, for_book: bool, kept: frozenset[str], log: Log
) -> None:
    """``kept`` holds the roles that the kept tables of an order book give."""
    is_shifted = any(table.kind == "shifts" for table in tables)
    tables = [table for table in tables if table.kind not in PLANT_KINDS]
    kept |= {"capacity"} if is_shifted else set()
    present = (
        {column.role for table in tables for column in table.fields} | {table.kind for table in tables} | kept
    )
    if not log.problem_count and "orders" not in present:
        files = listed(list(dict.fromkeys(table.grid.file for table in tables)))
        log.needs_columns = bool(tables)
        text = "Give one with the columns order, family, weight and profit."
        log.gap(located("There is no table of orders.", files or None, mend=text))
    for table in tables:
        for doubt in table.doubts.values():
            log.column_problem(doubt)
        unknown = [column for column in table.spare() if table.distinct(column) and not column.harmless]
        lacking = [role for role in dict.fromkeys(_needed(table, unknown, present)) if not table.one(role)]
        if not capacity_given and _lacks_knapsack(table):
            lacking.append("knapsack")
        if lacking and table.kind == "orders" and not len(table.rows):
            table.problem(None, "There are no orders below the header.", "Add some.")
            continue
        for role in lacking:
            _report_lacking(table, role, unknown, tables)
        if table.one("margin_percent") and "profit" not in present:
            message = "This margin is a share, and no column gives the revenue that it is a share of."
            mend = advice(
                "Add one, or give this the role extra to plan without profits.",
                ("extra", table.all("margin_percent")[0]),
            )
            table.doubt(table.one("margin_percent"), message, mend)
        _check_profit(table)
        _check_repeats(table, for_book)
        if not lacking and present & {*SETUP_ROLES, "capacity"} and (table.all(*SETUP_ROLES) or not for_book):
            for role in SETUP_ROLES if capacity_given else ("capacity", *SETUP_ROLES):
                if role not in present:
                    _check_passed_over(table, unknown, role)


def _report_lacking(table: Table, role: str, unknown: list[Field], tables: Sequence[Table]) -> None:
    flag = "machine" if role == "knapsack" and table.offers("knapsack") else role
    steps = [f"Name one {_USUAL_NAMES[role]}, or give its column the role {flag}."]
    if needs_routing := role == "weight" and bool(table.one("quantity")):
        steps.append("Or add a routing with a rate or a time per piece. Pieces per hour have the role rate.")
        lookups = of_kind(tables, "families")
        unknown = unknown + [c for other in lookups for c in filter(other.holds_numbers, other.spare())]
    elif role == "weight" and table.kind == "orders" and table.one("product"):
        steps.append("If it counts pieces, give it the role quantity.")
    message = f"No column gives the {role.replace('_', ' ')}."
    if unknown:
        message += f" Not understood: {listed([column.header for column in unknown])}."
    finding = table.about(None, message, advice(" ".join(steps)))
    (table.log.gap if needs_routing else table.log.column_problem)(finding)


def _needed(table: Table, unknown: list[Field], present: set[str]) -> Iterator[Role]:
    if table.kind == "orders":
        yield from _needed_by_orders(table, unknown, present)
    elif table.kind == "families":
        if not table.key:
            yield "family"
        used = table.all(
            *VALUE_ROLES, "knapsack", "allowed", "barred", "max_knapsacks", "other_name", "product"
        )
        lacks_setups = not present >= {*SETUP_ROLES}
        if unknown and lacks_setups and not used and not table.offers("weight", "profit", "rate"):
            yield "setup_cost"
    elif table.kind == "knapsacks":
        is_used = table.all(*CALENDAR_ROLES, *SETUP_ROLES, "rate", "other_name")
        if not is_used or (unknown and "capacity" not in present):
            yield "capacity"
        if not table.one("period") and not any(column.knapsack for column in table.fields):
            yield "knapsack"
    elif table.kind == "details":
        yield "order"
        if not table.all("weight", "cost", "knapsack", "allowed", "barred") and "profit" not in present:
            yield "profit"
    elif table.kind == "rules":
        yield "family"


def _needed_by_orders(table: Table, unknown: list[Field], present: set[str]) -> Iterator[Role]:
    """Orders can do without names, families or profits, but not if a column that is not understood may hold them."""
    amounts = [
        c for c in unknown if table.holds_numbers(c) and WORDS["labels"].isdisjoint(words_in(c.header))
    ]
    by_product = present & {"rate", "piece_time"}
    if not by_product and not present >= {"details", "weight"}:
        yield "weight"
    elif by_product and not table.one("weight") and ("rate" in present or amounts):
        yield "quantity"
    may_be_profit = any(
        column.heading.role in (None, "margin_percent")
        and not mentions(column.header, "count", "day", "priority")
        for column in amounts
    )
    if ("profit" in present and not by_product and not present & {"details", "product"}) or (
        not present & {"profit", "cost", "quantity", "due"} and may_be_profit
    ):
        yield "profit"
    texts = [c for c in unknown if not table.holds_numbers(c) and c.heading.role not in ("due", "earliest")]
    count = min(len(table.rows), SAMPLE_ROWS)
    if table.one("knapsack") or any(len(table.distinct(column)) == count for column in texts):
        yield "order"
    named_by_product = any(column.heading.sense == "product" for column in table.all("order"))
    setups_apart = present & {*SETUP_ROLES, "family"} and not named_by_product
    if (texts or setups_apart) and not (
        has_headings(table) or table.one("product") or (named_by_product and "families" in present)
    ):
        yield "family"


def _lacks_knapsack(table: Table) -> bool:
    """One order on each of three lines would be read as three orders on one line."""
    order = table.one("order")
    if order is None or table.all("knapsack", "period") or any(column.knapsack for column in table.fields):
        return False
    return bool(table.one("capacity")) and 0 < len(table.distinct(order)) <= 0.75 * sum(
        map(bool, table.sample(order))
    )


def has_headings(table: Table) -> bool:
    """Whether families stand on lines of their own."""
    alone = table.grid.counts[table.rows] == 1
    return bool(len(alone) and alone[0] and (alone[:-1] & ~alone[1:]).sum() > 1)


def _check_profit(table: Table) -> None:
    """Revenue beside its cost, and a margin of 0.25 beside its revenue, are no profits."""
    profit = table.one("profit")
    if profit is None or profit.chosen or table.all("cost", "margin_percent"):
        return
    beside = {column.heading.role: column for column in table.spare()}
    if "cost" in beside and profit.heading.sense:
        message = f"With {beside['cost'].header} beside it, this looks like revenue and not profit."
        mend = advice("To take the cost off, give that column the role cost.", ("cost", beside["cost"]))
    elif "profit" in beside and profit.heading.rank < PLAIN and holds_fractions(table, profit):
        message = f"This looks like a share of {beside['profit'].header}, and not an amount of money."
        mend = advice(
            "If it is, give it the role margin_percent, and if not, profit.", ("margin_percent", profit)
        )
    else:
        return
    table.doubt(profit, message, mend)


def _check_repeats(table: Table, for_book: bool) -> None:
    """Rows for one knapsack that differ in a column such as Week or Shift are rows for several knapsacks."""
    own = table.all("knapsack")
    if not own or table.kind not in ("knapsacks", "orders") or (table.kind == "orders" and not own[0].chosen):
        return
    owners = table.sample_rows(*table.all("knapsack", "period", "order", "weight"))
    for column in table.spare():
        is_name = column.heading.role == "knapsack" or (table.kind == "knapsacks" and not column.heading.role)
        rows = {row for row in zip(owners, table.sample(column), strict=True) if all(row[0]) and row[1]}
        if is_name and not column.harmless and len(rows) > len({owner for owner, _ in rows}):
            if for_book and table.kind == "knapsacks" and column.heading.role and not column.heading.sense:
                table.adds_up = column.harmless = True
                table.notice(column, "The rows that differ only in this column are added up.")
                return
            message = f"A {own[0].header} has several rows that differ in this column, and they would be read as one."
            roles = [("knapsack", name) for name in (*own, *table.all("period"), column)]
            machine, period = (own[0], column) if column.names_periods else (column, own[0])
            has_two_axes = heading_of(period.header).sense == "period" != heading_of(machine.header).sense
            if has_two_axes and not table.one("period"):
                roles = [("machine", machine), ("period", period)]
            table.doubt(column, message, advice("To plan them apart, say what each is.", *roles))
            return


def _check_passed_over(table: Table, unknown: list[Field], role: str) -> None:
    """Before a setup is taken as zero: a column with one number for each family may well be that setup."""
    owner = "knapsack" if role == "capacity" else "family"
    names = table.all("knapsack") if role == "capacity" else table.all("family", "product")
    keys = names if role == "capacity" else names + table.all("knapsack")
    if not names:
        return
    count = table.variety(*keys)
    repeats = len(table.sample(keys[0])) > count + 2
    for column in filter(table.holds_numbers, unknown):
        follows = table.variety(*keys, column) == count
        telling = table.kind == "families" or (repeats and len(table.distinct(column)) > 1)
        fits = column.heading.role in (None, "cost", "weight") and column.heading.basis != "piece"
        is_label = table.holds_codes(column) or not WORDS["labels"].isdisjoint(words_in(column.header)[-1:])
        fits &= not is_label and "%" not in column.header
        is_limit = table.one("knapsack") and WORDS["limits"] & set(words_in(column.header))
        if follows and telling and fits and not is_limit:
            message = (
                f"No column gives the {role.replace('_', ' ')}, and this has one number for each {owner}."
            )
            mend = advice(f"If it is that, give it the role {role}, and if not, extra.", (role, column))
            table.doubt(column, message, mend)
