"""Which of the tables found are used, and whether together they hold all that an instance needs."""

from collections.abc import Sequence

import numpy as np

from mkps.io.findings import Finding, Log, Question, ReadOptions, listed, refusal
from mkps.io.grid import Grid
from mkps.io.roles import apply_mapping, holds_numbers, settle_kind
from mkps.io.tables import Field, Table, find_tables, likeliest_table, row_text
from mkps.io.vocabulary import GUESS, USUAL, VAGUE

_EXAMPLES = {
    "order": "order, job or item",
    "family": "family, class or product group",
    "knapsack": "knapsack, line, machine or week",
    "weight": "weight, hours or run time",
    "profit": "profit or margin",
    "capacity": "capacity or available hours",
    "setup_weight": "setup time",
    "setup_cost": "setup cost",
}


def choose_tables(grids: Sequence[Grid], options: ReadOptions, log: Log) -> list[Table]:
    found = {}
    for grid in _wanted_sheets(grids, options.sheets, log):
        guess = None if (tables := find_tables(grid, options.columns, log)) else likeliest_table(grid)
        found[grid] = [guess] if guess and len(guess.rows) else tables
    apply_mapping([table for tables in found.values() for table in tables], options.columns, log)
    used, strays = [], []
    for grid, tables in found.items():
        for table in tables:
            settle_kind(table)
            (used if table.kind else strays).append(table)
        if not tables and grid.sheet is None:
            log.problem(_no_header(grid))
        elif not tables:
            log.skip(grid.finding("Skipped: the sheet holds no table."))
    if not any(table.kind == "orders" for table in used) and strays:
        largest = max(strays, key=lambda table: len(table.rows) * len(table.fields))
        largest.kind = "orders"
    for table in strays:
        if not table.kind and table.grid.sheet is None and len(found[table.grid]) == 1:
            table.kind = "families" if _has(table, "family") else "knapsacks"  # a file is given to be used
        if table.kind:
            used.append(table)
        else:
            _skip(table, "its columns are not those of orders, families or knapsacks", log)
    return _without_rivals(used, bool(options.sheets), log)


def _wanted_sheets(grids: Sequence[Grid], sheets: Sequence[str], log: Log) -> list[Grid]:
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    for sheet in sheets:
        if sheet.casefold() not in map(str.casefold, names):
            mend = f"The sheets are {listed(names, 20)}." if names else "Only workbooks have sheets."
            raise refusal(Finding(f"There is no sheet {sheet}.", mend=mend))
    wanted = {sheet.casefold() for sheet in sheets}
    left_out = [grid for grid in grids if sheets and grid.sheet and grid.sheet.casefold() not in wanted]
    for grid in left_out:
        log.skip(grid.finding("Skipped: the sheet was not chosen."))
    return [grid for grid in grids if grid not in left_out]


def _no_header(grid: Grid) -> Finding:
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if not len(rows):
        return grid.finding("The file is empty.")
    mend = "Put a row of column names, such as order, family, weight, profit, above the data."
    return grid.finding(
        f'No header with data below it was found. The file starts "{row_text(grid, rows[0])}".', mend=mend
    )


def _has(table: Table, role: str, rank: int = GUESS) -> bool:
    return any(column.heading.role == role and column.heading.rank >= rank for column in table.fields)


def _skip(table: Table, why: str, log: Log) -> None:
    headers = listed([column.header for column in table.fields], 5)
    finding = table.about(None, f"Skipped the table of {headers}: {why}.")
    log.skip(finding)
    if any(holds_numbers(table, column) for column in table.fields):
        log.notice(finding)


def _without_rivals(tables: list[Table], sheets_chosen: bool, log: Log) -> list[Table]:
    """Workbooks keep old copies, pivot tables and other weeks beside the data."""

    def keep(wanted: list[Table], why: str) -> list[Table]:
        for table in tables:
            if table not in wanted:
                _skip(table, why, log)
        return wanted

    if not sheets_chosen:
        visible = {table.kind for table in tables if not table.grid.hidden}
        tables = keep([t for t in tables if not (t.grid.hidden and t.kind in visible)], "the sheet is hidden")
    orders = [table for table in tables if table.kind == "orders"]
    whole = [t for t in orders if _has(t, "order") and _has(t, "weight") and len(t.rows)]
    if whole and not any(_has(table, "profit") for table in whole):
        for table in orders:
            table.kind = "orders" if table in whole else "profits"
    elif whole:
        whole = [table for table in whole if _has(table, "profit")]
        summaries = [
            t
            for t in orders
            if t not in whole
            and (not len(t.rows) or t.grid.sheet and not _has(t, "order", USUAL) and not _holds_resources(t))
        ]
        for table in orders:
            if table not in whole and not _has(table, "order") and _holds_resources(table):
                table.kind = "families" if _has(table, "family") else "knapsacks"
        tables = keep([table for table in tables if table not in summaries], "it lists no orders")
    for file in dict.fromkeys(table.grid.file for table in orders):
        own = [table for table in tables if table.grid.file == file and table.grid.sheet]
        rivals = list(dict.fromkeys(str(table.grid.sheet) for table in own if table.kind == "orders"))
        others = tuple(
            dict.fromkeys(t.grid.sheet for t in tables if t.grid.sheet and t.grid.sheet not in rivals)
        )
        if len(rivals) > 1 and not sheets_chosen:
            choices = {(sheet, *others): f"Only {sheet}" for sheet in rivals} | {
                (*rivals, *others): "All of them"
            }
            flags = " ".join(f'--sheet "{sheet}"' for sheet in (rivals[0], *others))
            message, mend = (
                f"Several sheets hold orders: {listed(rivals)}.",
                f"Name those to read, as in {flags}.",
            )
            log.ask(
                Question("sheets", "Which sheet's orders should be planned?", choices),
                Finding(message, file, mend=mend),
            )
    return tables


def _holds_resources(table: Table) -> bool:
    return any(_has(table, role) for role in ("setup", "setup_weight", "setup_cost", "capacity"))


def check_roles(tables: Sequence[Table], log: Log) -> None:
    """Report the columns that are needed and were not found."""
    if not log.problem_count and not any(table.kind == "orders" for table in tables):
        files = listed(list(dict.fromkeys(table.grid.file for table in tables))) or None
        mend = "Give one with the columns order, family, weight and profit."
        (log.column_problem if tables else log.problem)(
            Finding("There is no table of orders.", files, mend=mend)
        )
    given = {column.role for table in tables for column in table.fields}
    for table in tables:
        unknown = [
            c for c in table.fields if c.role in ("extra", "ignore") and not c.chosen and table.examples(c)
        ]
        for role in _needed(table, unknown, given, any(t.kind == "profits" for t in tables)):
            if not table.one(role):
                mend = f'Name one {_EXAMPLES[role]}, or say which it is with --column "{role}=HEADER".'
                if unknown:
                    mend += f" Not understood: {listed([column.header for column in unknown])}."
                log.column_problem(table.about(None, f"No column gives the {role.replace('_', ' ')}.", mend))
        _check_revenue(table, unknown, log)
        if table.kind == "knapsacks" and (setup := table.one("setup_weight") or table.one("setup_cost")):
            mend = f'Give it by family, or leave it out with --column "ignore={setup.header}".'
            log.column_problem(
                table.about(setup, "A setup belongs to a family, and this table names none.", mend)
            )
        elif table.kind in ("orders", "families"):
            _check_unknown_setups(table, unknown, given, log)


def _needed(table: Table, unknown: list[Field], given: set[str], profits_apart: bool) -> list[str]:
    general_capacity = any(not column.knapsack for column in table.all("capacity"))
    if table.kind == "orders":
        needed = ["weight"] + ["profit"] * (not profits_apart) + ["order"] * bool(table.one("knapsack"))
        texts = [column for column in unknown if not holds_numbers(table, column)]
        # Without these, one order on each of three lines would be read as three orders on one.
        if general_capacity and not any(c.knapsack for c in table.fields) and (order := table.one("order")):
            names = table.cells(order).tolist()
            needed += ["knapsack"] * (len(set(names)) <= 0.75 * len(names))
        if not table.one("order") and any(
            len(table.examples(c, 200)) == min(len(table.rows), 200) for c in texts
        ):
            needed.append("order")
        if (texts or given & {"setup_weight", "setup_cost", "family"}) and not _has_headings(table):
            needed.append("family")
        return list(dict.fromkeys(needed))
    if table.kind == "families":
        return ["family"] + ["setup_cost"] * (not given & {"setup_weight", "setup_cost"})
    if table.kind == "knapsacks":
        return ["capacity"] + ["knapsack"] * (general_capacity or not table.one("capacity"))
    return ["order", "profit"] if table.kind == "profits" else ["family"]


def _has_headings(table: Table) -> bool:
    alone = table.grid.filled[table.rows].sum(axis=1) == 1
    return bool(len(alone) and alone[0] and (alone[:-1] & ~alone[1:]).sum() > 1)


def _check_revenue(table: Table, unknown: list[Field], log: Log) -> None:
    profit = table.one("profit")
    cost = next((column for column in unknown if column.heading.role == "cost"), None)
    if profit and cost and profit.heading.rank <= VAGUE:
        message = f"With {cost.header} beside it, this looks like revenue and not profit."
        mend = f'Add a profit column, or give --column "profit={profit.header}" to use it as it is.'
        log.column_problem(table.about(profit, message, mend))


def _check_unknown_setups(table: Table, unknown: list[Field], given: set[str], log: Log) -> None:
    """Before a setup is taken as zero: a column with one number for each family may well be that setup."""
    lacking, family = (
        [role for role in ("setup_weight", "setup_cost") if role not in given],
        table.one("family"),
    )
    if not lacking or family is None or not given & {"setup_weight", "setup_cost", "capacity"}:
        return
    owners = list(zip(table.names("family")[:2000], table.names("knapsack"), strict=False))
    for column in unknown:
        pairs = set(zip(owners, table.cells(column)[:2000].tolist(), strict=False))
        by_family = len(pairs) == len(set(owners)) and (
            table.kind == "families" or len(owners) > len(pairs) + 2
        )
        if by_family and len(table.examples(column)) > 1 and holds_numbers(table, column):
            message = f"No column gives the {lacking[0].replace('_', ' ')}, and this one has a number for each family."
            mend = (
                f'Give --column "{lacking[0]}={column.header}", or "extra={column.header}" if it is not that.'
            )
            log.column_problem(table.about(column, message, mend))
