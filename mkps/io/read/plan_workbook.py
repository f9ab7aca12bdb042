"""The lines of a plan's workbook as mkps writes it, perhaps with rows moved, added or deleted since."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mkps.io.names import name_in
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.findings import Log, refusal
from mkps.io.read.plan_places import KnapsackFinder
from mkps.io.write.excel import LOADS, REJECTED, SUMMARY, list_sheets, overview_sheets
from mkps.io.write.work_lists import lists_by_machine
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, Place, Remedy
from mkps.wording.words import words_of

_HEADER_WITHIN = 20  # rows from the top


class Entry(NamedTuple):
    """One line of a plan, as cells. Any of them may be empty."""

    place: Place
    order: str
    family: str
    knapsack: str
    quantity: float | None = None


def has_quantities(instance: Instance) -> bool:
    return instance.book is not None and any(order.quantity is not None for order in instance.book.orders)


def is_our_workbook(grids: list[CellGrid]) -> bool:
    return {SUMMARY, LOADS, REJECTED} <= {grid.sheet for grid in grids}


def workbook_entries(grids: list[CellGrid], instance: Instance, log: Log) -> Iterator[Entry]:
    """A sheet says the knapsack or the machine of its rows. One that the instance lacks is not passed over."""
    owners = {sheet.casefold(): owner for sheet, owner in list_sheets(instance).items()}
    places, overviews = KnapsackFinder(instance), overview_sheets(instance)
    for grid in grids:
        if (sheet := grid.sheet or "") in overviews:
            continue
        top, columns = _header(grid, instance)
        if not columns:
            log.notice(grid.finding("Skipped: the sheet has no order column."))
            continue
        owner = "" if sheet == REJECTED else owners.get(sheet.casefold(), sheet)
        for row in (np.flatnonzero(grid.counts[top + 1 :]) + top + 1).tolist():
            cells = {role: grid.cells[row, column] for role, column in columns.items()}
            machine, place = name_in(cells.get("machine", "")) or owner, grid.finding("", row).place
            knapsack, quantity = cells.get("knapsack") or places.find(machine, cells.get("period")), None
            if knapsack and cells.get("quantity"):
                quantity = np.nan if grid.numbers is None else float(grid.numbers[row, columns["quantity"]])
                if not quantity >= 0:
                    raise no_quantity(place)
            yield Entry(place, cells["order"], cells.get("family", ""), knapsack, quantity)


def _header(grid: CellGrid, instance: Instance) -> tuple[int, dict[str, int]]:
    """The row of the headers, and the column of each role.

    Machine, period and family stand before the order, and the user's own columns after it. The family's header
    may be in words that this instance does not have, and is then taken to be the last before the order.
    """
    words = words_of(instance)
    for top, row in enumerate(grid.cells[:_HEADER_WITHIN].tolist()):
        headers = [cell.casefold() for cell in row]
        if "order" not in headers or grid.counts[top] < 2:
            continue
        order = headers.index("order")
        columns = {"order": order} | ({"family": order - 1} if order else {})
        wanted = {"family": ["family", words.family]}
        if lists_by_machine(instance):
            wanted["machine"] = ["machine", words.machine]
            wanted["period"] = ["period", words.period, "week", "day", "month"]
        roles = {name.casefold(): role for role, names in wanted.items() for name in names}
        columns |= {roles[header]: at for at, header in enumerate(headers[:order]) if header in roles}
        anywhere = [] if "knapsack" in map(str.casefold, instance.extras) else ["knapsack"]
        if has_quantities(instance):
            anywhere.append("quantity")
        return top, columns | {role: headers.index(role) for role in anywhere if role in headers}
    return 0, {}


def no_quantity(place: Place) -> Exception:
    message = "The quantity is no number of pieces."
    return refusal(Finding(message, place=place, remedy=Remedy("Type it as a number.")))
