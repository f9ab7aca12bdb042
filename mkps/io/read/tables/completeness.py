"""Whether the columns that were understood are enough, and none that matters was passed over."""

import re
from collections.abc import Iterator, Sequence

from mkps.io.read.findings import Finding, Log, listed
from mkps.io.read.tables.table import SAMPLE_ROWS, Field, Table
from mkps.io.read.tables.vocabulary import PLAIN, SETUP_ROLES, VAGUE

_USUAL_NAMES = {
    "order": "order, job or item",
    "family": "family, class or product group",
    "knapsack": "knapsack, line, machine or week",
    "weight": "weight, hours or run time",
    "profit": "profit or margin",
    "capacity": "capacity or available hours",
    "setup_cost": "setup cost",
}


def check_complete(tables: Sequence[Table], capacity_given: bool, log: Log) -> None:
    if not log.problem_count and not any(table.kind == "orders" for table in tables):
        files = listed(list(dict.fromkeys(table.grid.file for table in tables)))
        mend = "Give one with the columns order, family, weight and profit."
        log.needs_columns = bool(tables)
        log.problem(Finding("There is no table of orders.", files or None, mend=mend))
    present = {column.role for table in tables for column in table.fields} | {table.kind for table in tables}
    for table in tables:
        unknown = [column for column in table.spare() if table.distinct(column)]
        lacking = [role for role in dict.fromkeys(_needed(table, unknown, present)) if not table.one(role)]
        for role in lacking:
            mend = f'Name one {_USUAL_NAMES[role]}, or say which it is with --column "{role}=HEADER".'
            mend += f" Not understood: {listed([column.header for column in unknown])}." * bool(unknown)
            log.column_problem(table.about(None, f"No column gives the {role.replace('_', ' ')}.", mend))
        _check_profit(table, log)
        _check_capacity_per_shift(table, log)
        if table.kind == "knapsacks" and (setups := table.all(*SETUP_ROLES)):
            message = "A setup belongs to a family, and this table names none."
            mend = f'Give it by family, or leave it out with --column "ignore={setups[0].header}".'
            log.column_problem(table.about(setups[0], message, mend))
        elif not lacking and present & {*SETUP_ROLES, "capacity"}:
            for role in sorted({*SETUP_ROLES, *["capacity"] * (not capacity_given)} - present):
                _check_passed_over(table, unknown, role, log)


def _needed(table: Table, unknown: list[Field], present: set[str]) -> Iterator[str]:
    if table.kind == "orders":
        yield from _needed_by_orders(table, unknown, present)
    elif table.kind == "families":
        yield "family"
        if not table.all(*SETUP_ROLES) and unknown and not present >= {*SETUP_ROLES}:
            yield "setup_cost"
    elif table.kind == "knapsacks":
        yield "capacity"
        if not any(column.knapsack for column in table.fields):
            yield "knapsack"
    else:
        yield from ("order", "profit") if table.kind == "profits" else ("family",)


def _needed_by_orders(table: Table, unknown: list[Field], present: set[str]) -> Iterator[str]:
    """Orders can do without names or families, but not if a column that is not understood may hold them."""
    yield "weight"
    if "profits" not in present:
        yield "profit"
    texts = [column for column in unknown if not table.holds_numbers(column)]
    count = min(len(table.rows), SAMPLE_ROWS)
    if table.one("knapsack") or any(len(table.distinct(column)) == count for column in texts):
        yield "order"
    if (texts or present & {*SETUP_ROLES, "family"}) and not _has_headings(table):
        yield "family"
    # One order on each of three lines would be read as three orders on one line.
    order = table.one("order")
    repeated = order and 0 < len(table.distinct(order)) <= 0.75 * sum(map(bool, table.sample(order)))
    if repeated and table.one("capacity") and not any(column.knapsack for column in table.fields):
        yield "knapsack"


def _has_headings(table: Table) -> bool:
    alone = table.grid.counts[table.rows] == 1
    return bool(len(alone) and alone[0] and (alone[:-1] & ~alone[1:]).sum() > 1)


def _check_profit(table: Table, log: Log) -> None:
    """Revenue beside its cost, and a margin of 0.25 beside its revenue, are no profits."""
    profit = table.one("profit")
    if profit is None or profit.chosen or profit.heading.role != "profit":
        return
    beside = {column.heading.role: column.header for column in table.spare()}
    fractions = all(re.match(r"-?0?[.,]\d", cell) for cell in table.distinct(profit))
    if "cost" in beside and profit.heading.rank <= VAGUE:
        message = f"With {beside['cost']} beside it, this looks like revenue and not profit."
    elif "profit" in beside and profit.heading.rank < PLAIN and fractions:
        message = f"This looks like a share of {beside['profit']}, and not an amount of money."
    else:
        return
    mend = f'Add a profit column, or give --column "profit={profit.header}" to use it as it is.'
    log.column_problem(table.about(profit, message, mend))


def _check_capacity_per_shift(table: Table, log: Log) -> None:
    for column in table.all("capacity"):
        per = re.search(r"(?i)(?:per[ _]|/ ?)(shift|day)", column.header)
        counts = [other for other in table.spare() if per and f"{per[1].lower()}s" in other.header.lower()]
        if counts and not column.chosen:
            message = f"With {counts[0].header} beside it, this is not the whole capacity."
            mend = f'Add a capacity column, or give --column "capacity={column.header}" to use it as it is.'
            log.column_problem(table.about(column, message, mend))


def _check_passed_over(table: Table, unknown: list[Field], role: str, log: Log) -> None:
    """Before a setup is taken as zero: a column with one number for each family may well be that setup."""
    owner = "knapsack" if role == "capacity" else "family"
    keys = table.all(owner, *["knapsack"] * (role == "setup_cost"))
    if not table.one(owner):
        return
    owners = list(zip(*map(table.sample, keys), strict=True))
    count = len(set(owners))
    for column in filter(table.holds_numbers, unknown):
        follows = len(set(zip(owners, table.sample(column), strict=True))) == count
        telling = table.kind == "families" or (len(owners) > count + 2 and len(table.distinct(column)) > 1)
        if follows and telling and column.heading.role in (None, "cost", "weight"):
            message = (
                f"No column gives the {role.replace('_', ' ')}, and this has one number for each {owner}."
            )
            mend = f'Give --column "{role}={column.header}", or "extra={column.header}" if it is not that.'
            log.column_problem(table.about(column, message, mend))
