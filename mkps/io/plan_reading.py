"""Checking a plan that was edited or made by hand."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mkps.instance import Instance
from mkps.io.excel import LOADS, REJECTED, SUMMARY, sheet_names
from mkps.io.findings import Finding, Log, ReadOptions, listed, refusal, shorten
from mkps.io.grid import Grid
from mkps.io.json_text import is_text, parse, shown
from mkps.io.names import knapsack_key, literal, name_in, name_key
from mkps.io.reading import open_file
from mkps.io.result_json import FORMAT
from mkps.io.rows import looks_like_no_name
from mkps.io.sources import Source, fetch
from mkps.io.tables import Table, find_tables, likeliest_table
from mkps.io.vocabulary import NAME_ROLES
from mkps.plan import NOWHERE, Plan, violations
from mkps.result import Result, relative_gap

_REJECTED = frozenset(("", "-", "rejected", "reject", "none", "n/a", "no", "notaccepted", "unassigned"))


@dataclass(frozen=True)
class PlanCheck:
    """``plan`` is None if anything is ``broken``."""

    plan: Plan | None
    broken: tuple[str, ...]
    notices: tuple[Finding, ...] = ()

    def shortfall(self, best: Result) -> str:
        """In plain words, how much the plan leaves on the table against a solve of the same instance."""
        if self.plan is None:
            return "The plan is not feasible, so its profit cannot be compared."
        own, found, bound = self.plan.profit_units, best.plan.profit_units, best.bound_units
        text = self.plan.instance.units.money_scale.text
        if own >= bound:
            return "It is proved optimal: no plan earns more."
        if own >= found:
            return f"No better plan was found. The best possible earns at most {text(bound - own)} more."
        short = f"{text(found - own)} ({100 * relative_gap(own, found):.3g}%)"
        if best.status == "optimal":
            return f"It leaves {short} on the table: the best plan earns {text(found)}."
        return f"It leaves at least {short} on the table, and at most {text(bound - own)}: a plan found earns {text(found)}."


class _Entry(NamedTuple):
    """One line of a plan, as cells."""

    place: Finding
    order: str
    family: str
    knapsack: str


def check_plan(instance: Instance, source: Source) -> PlanCheck:
    """Read a plan in any table with order and knapsack columns, or in one of our own exports."""
    log = Log()
    file, data = fetch(source)
    content = open_file(file, data, ReadOptions(), log)
    entries = (
        _json_entries(file, content) if isinstance(content, bytes) else _table_entries(content, instance, log)
    )
    find_order, find_family = _finder(instance.orders, name_key), _finder(instance.families, name_key)
    find_knapsack = _finder(instance.knapsacks, knapsack_key)
    assignment, broken = np.full(len(instance.orders), NOWHERE), []
    placed: dict[int, Finding] = {}
    for place, order, family, knapsack in entries:
        knapsacks, orders = find_knapsack(knapsack), find_order(order)
        if not knapsacks and knapsack_key(knapsack) in _REJECTED:
            continue
        if family:
            owners = find_family(family)
            orders = [j for j in orders if instance.family_of[j] in owners]
        if not orders and (not order or looks_like_no_name(order)) and not (knapsacks and family and order):
            log.notice(place._replace(message="Skipped: this row names no order."))
        elif fault := _fault(instance, _Entry(place, order, family, knapsack), orders, knapsacks):
            broken.append(str(place._replace(message=fault)))
        elif (first := placed.setdefault(orders[0], place)) is not place:
            again = f"Order {shorten(name_in(order))} is in the plan already, in {first._replace(file=None).place or 'another entry'}."
            broken.append(str(place._replace(message=again)))
        else:
            assignment[orders[0]] = knapsacks[0]
    broken += violations(instance, assignment)
    return PlanCheck(None if broken else Plan(instance, assignment), tuple(broken), tuple(log.notices))


def _fault(instance: Instance, entry: _Entry, orders: list[int], knapsacks: list[int]) -> str:
    order, family, knapsack = (shorten(name_in(cell)) for cell in entry[1:])
    if not orders:
        return f"There is no order {order}" + (f" in family {family}." if family else ".")
    if len(orders) > 1:
        owners = listed([instance.families[instance.family_of[j]] for j in orders])
        return f"There are several orders {order}, in {owners}. Add a family column."
    return (
        ""
        if len(knapsacks) == 1
        else f"There is no knapsack {knapsack}. Choose from {listed(instance.knapsacks)}."
    )


def _finder(names: Sequence[str], key: Callable[[str], str]) -> Callable[[str], list[int]]:
    """The positions of the names that a cell could mean: those spelled exactly so, or else nearly."""
    exact, loose = defaultdict(list), defaultdict(list)
    for position, name in enumerate(names):
        exact[name].append(position)
        loose[key(name)].append(position)
    return lambda cell: exact.get(name_in(cell)) or exact.get(cell) or loose.get(key(cell), [])


def _json_entries(file: str, data: bytes) -> Iterator[_Entry]:
    entries = parse(file, b'{"plan": %b}' % data if data.lstrip().startswith(b"[") else data, FORMAT).get(
        "plan"
    )
    if not isinstance(entries, list):
        raise refusal(Finding('There is no "plan" list in this file.', file))
    for number, entry in enumerate(entries, 1):
        names = [entry.get(role) for role in NAME_ROLES] if isinstance(entry, dict) else [None]
        names = [str(name) if type(name) is int else name for name in names]
        if (
            not names[0]
            or "knapsack" not in entry
            or not all(name is None or is_text(name) for name in names)
        ):
            mend = 'Give an object with "order", "family" and "knapsack".'
            raise refusal(
                Finding(f"Entry {number} of the plan is {shown(entry)} that cannot be used.", file, mend=mend)
            )
        cells = [literal(name) if name and name_in(name) != name else name or "" for name in names]
        yield _Entry(Finding("", f"{file}, entry {number}"), *cells)


def _table_entries(grids: list[Grid], instance: Instance, log: Log) -> Iterator[_Entry]:
    by_sheet = dict(zip(map(str.casefold, sheet_names(instance.knapsacks)), instance.knapsacks, strict=True))
    ours = {SUMMARY, LOADS, REJECTED} <= {grid.sheet for grid in grids}
    found = False
    for grid in grids:
        if ours and grid.sheet in (SUMMARY, LOADS):
            continue
        own = by_sheet.get((grid.sheet or "").casefold())
        if ours and own is None and grid.sheet != REJECTED:
            own = grid.sheet  # of a knapsack that this instance lacks: its orders are reported, not lost
        table = _plan_table(grid, own)
        if table is None:
            if grid.sheet and grid.sheet != REJECTED:
                log.notice(grid.finding("Skipped: the sheet has no order and knapsack columns."))
            continue
        found = True
        orders, families, knapsacks = (table.names(role) for role in NAME_ROLES)
        mostly_empty, above = own is None and _typed_once(table, knapsacks), ""
        for row, order, family, knapsack in zip(
            table.rows.tolist(), orders, families, knapsacks, strict=True
        ):
            above = knapsack = knapsack or (literal(own) if own else above if mostly_empty else "")
            yield _Entry(grid.finding("", row), order, family, knapsack)
        if mostly_empty:
            log.notice(
                table.about(table.one("knapsack"), "Typed once for each block, and taken for the rows below.")
            )
    if not found:
        mend = (
            "Give a row for each accepted order, under the headers order and knapsack (or line, or machine)."
        )
        raise refusal(
            Finding(
                "No table has an order and a knapsack column.", grids[0].file if grids else None, mend=mend
            )
        )


def _typed_once(table: Table, knapsacks: list[str]) -> bool:
    """Whether the knapsack leads each block of rows. In any other table an empty cell rejects the order."""
    named = list(filter(None, knapsacks))
    return (
        bool(knapsacks and knapsacks[0])
        and 1 < len(named) == len(set(named)) <= len(knapsacks) / 2
        and table.fields[0].role == "knapsack"
    )


def _plan_table(grid: Grid, own_knapsack: str | None) -> Table | None:
    for table in find_tables(grid, {}, Log()) or filter(None, [likeliest_table(grid)]):
        for role in NAME_ROLES:
            offers = [column for column in table.fields if column.heading.role == role]
            best = max(offers, key=lambda column: column.heading.rank, default=None)
            if best and not (
                role == "knapsack"
                and (own_knapsack or grid.sheet == REJECTED)
                and best.header.casefold() != role
            ):
                best.role = role
        if table.one("order") and (own_knapsack or table.one("knapsack")):
            return table
    return None
