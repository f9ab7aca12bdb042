"""Why an order is left out or late, and what is wrong with sequences that are no schedule."""

from collections.abc import Iterable

import numpy as np

from mkps.book.spans import length, without
from mkps.errors import listed
from mkps.model.amounts import Flags, Ints
from mkps.scheduling.plant_calendar import moment_of
from mkps.scheduling.problem import CANNOT, FIRST
from mkps.scheduling.shop import Shop
from mkps.scheduling.timing import Fault, Timing
from mkps.scheduling.working_time import NEVER
from mkps.wording.dates import short_time
from mkps.wording.findings import Finding, Remedy

_LATENESS = ("late", "accept_all")
_ACCEPT = Remedy("Accept it with a rule, if it must be made.")


def of_rejection(shop: Shop, timing: Timing) -> dict[int, Finding]:
    """A cause for each order that does not run. It describes this schedule, not every possible one."""
    left_out = np.flatnonzero(~timing.runs & ~shop.from_stock)
    idle, changeover = _idle_time(timing, left_out), _shortest_changeovers(timing, left_out)
    return {
        j: _rejection(shop, j) or _competition(shop, j, idle[at], changeover[at])
        for at, j in enumerate(left_out.tolist())
    }


def _rejection(shop: Shop, j: int) -> Finding | None:
    """What keeps the order out whatever else runs, if anything does."""
    problem, restrictions = shop.problem, shop.restrictions
    can_run = restrictions.is_allowed[j]
    latest, soonest = int(problem.latest[j][can_run].max(initial=-NEVER)), int(shop.soonest_end[j])
    is_due_date = latest == problem.due[j]
    date = "due date" if is_due_date else "latest date"
    later = (
        Remedy("Allow lateness, or agree a later date.", _LATENESS)
        if is_due_date
        else Remedy("Agree a later date.")
    )
    if restrictions.is_rejected[j]:
        return Finding("A rule rejects it.", "rule", remedy=Remedy("Remove the rule."))
    if np.isnan(shop.book.compilation.operations.run_time[j]).all():
        return Finding(
            "No machine makes it.", "no machine", remedy=Remedy("Add a route, or hours for its machine.")
        )
    if not can_run.any():
        return Finding(
            "Rules bar it from every machine that makes it.", "rule", remedy=Remedy("Remove a rule.")
        )
    if latest <= shop.tick(shop.calendar.start):
        return Finding(f"Its {date} had passed at the start.", "overdue", remedy=later)
    is_barred = (restrictions.earliest[j] > 0) | (restrictions.latest[j] < NEVER)
    if not shop.is_reached[j].any():
        return _forbidden(shop, can_run)
    if soonest > latest and is_barred[can_run].any():
        step = Remedy("Remove the rule, or agree a later date.")
        return Finding(
            "Outside the periods that a rule bars, it cannot be ready in time.", "rule", remedy=step
        )
    if soonest >= NEVER:
        more = Remedy("Schedule further ahead, or add hours.", ("periods",))
        return Finding("It cannot be finished before the calendar ends.", "past calendar", remedy=more)
    if soonest > latest:
        ready = short_time(shop.time(soonest))
        return Finding(
            f"Even alone it would be ready only on {ready}, after its {date}.", "too soon", remedy=later
        )
    profit = problem.profit[j][can_run].max()
    if profit <= 0:
        return Finding("It earns nothing.", "earns nothing", remedy=_ACCEPT)
    steps_late = -((problem.due[j] - soonest) // problem.late_step[j])
    if max(steps_late, 0) * problem.late_cost[j] >= profit:
        ready = short_time(shop.time(soonest))
        return Finding(
            f"Even alone it would be ready only on {ready}, and that lateness costs all that it earns.",
            "does not pay",
            remedy=Remedy("Agree a later date, or accept it with a rule."),
        )
    return None


def _forbidden(shop: Shop, machines: Flags) -> Finding:
    return Finding(
        f"Every change to it from what is on {_machines(shop, machines)} is forbidden.",
        "forbidden",
        remedy=Remedy("Allow a changeover, or add a route."),
    )


def _competition(shop: Shop, j: int, idle: Ints, changeover: Ints) -> Finding:
    """Why an order that could run alone is not among the others. The arrays are by machine."""
    problem = shop.problem
    can_run = problem.run_time[j] != CANNOT
    can_change = can_run & (changeover < NEVER)
    if not can_change.any():
        return _forbidden(shop, can_run)
    spare = idle - problem.run_time[j]
    if (has_room := can_change & (spare >= changeover)).any():
        costs = "its changeovers, its lateness" if problem.late_cost[j] else "its changeovers"
        return Finding(
            f"There is idle time on {_machines(shop, has_room)}, but the order would not pay for {costs} "
            "and the delay to others.",
            "does not pay",
            remedy=_ACCEPT,
        )
    needs = " for it and its changeover" if (can_change & (spare >= 0)).any() else ""
    full = f"There is no room{needs} on {_machines(shop, can_change)}"
    if problem.latest[j][can_run].max() == problem.due[j] < NEVER:
        step = Remedy("Allow lateness, or add hours.", _LATENESS)
        return Finding(f"{full} by its due date.", "no room", remedy=step)
    step = Remedy("Add hours, or accept it with a rule in place of other orders.")
    return Finding(f"{full} in time.", "no room", remedy=step)


def _shortest_changeovers(timing: Timing, orders: Ints) -> Ints:
    """[order, machine] the shortest changeover to it from anything that is on the machine, or NEVER."""
    problem = timing.problem
    shortest = np.empty((len(problem.origin), problem.machines), np.int64)
    for m, sequence in enumerate(timing.sequences.orders):
        families = problem.family[list(sequence)]
        times = problem.changeover_time[m, np.union1d(problem.origin[families], problem.first_origin[m])]
        shortest[:, m] = np.where(times == CANNOT, NEVER, times).min(axis=0)
        shortest[families, m] = 0
        if problem.first_family[m] >= 0:
            shortest[problem.first_family[m], m] = 0
    return shortest[problem.family[orders]]


def _idle_time(timing: Timing, orders: Ints) -> Ints:
    """[order, machine] the working time between the order's earliest and latest dates in which nothing runs."""
    problem = timing.problem
    idle = np.zeros((len(orders), problem.machines), np.int64)
    for m, clock in enumerate(timing.working_times):
        sequence = list(timing.sequences.orders[m])
        busy = timing.changeover_time[sequence] + timing.run_time[sequence]
        ends, so_far = timing.worked[sequence], np.cumsum(busy)
        corners = (
            np.column_stack([ends - busy, ends]).ravel(),
            np.column_stack([so_far - busy, so_far]).ravel(),
        )
        opens, closes = (
            clock.worked_by_each(dates[orders, m]) for dates in (problem.earliest, problem.latest)
        )
        taken = np.interp(closes, *corners) - np.interp(opens, *corners) if sequence else 0
        idle[:, m] = closes - opens - taken
    return idle


def of_lateness(shop: Shop, timing: Timing) -> dict[int, Finding]:
    causes = {}
    for m, orders in enumerate(timing.sequences.orders):
        begins = (
            timing.worked[list(orders)] - timing.run_time[list(orders)] - timing.changeover_time[list(orders)]
        )
        busy_since = 0  # the earliest date of the last order that the machine had to wait for
        for place, j in enumerate(orders):
            earliest = int(shop.problem.earliest[j, m])
            released = timing.working_times[m].worked_by(earliest)
            if released == begins[place]:
                busy_since = max(busy_since, earliest)
            if timing.late_steps[j]:
                ahead = place - int(np.searchsorted(begins[: place + 1], released, "right")) + 1
                causes[j] = _lateness(shop, timing, j, min(ahead, place), busy_since)
    return causes


def _lateness(shop: Shop, timing: Timing, j: int, orders_ahead: int, since: int) -> Finding:
    """Downtime is the cause if it took as much time, between ``since`` and the due date, as the order lacks."""
    problem, m = shop.problem, int(timing.machine[j])
    machine, due, tell = shop.machines[m] or "the machine", int(problem.due[j]), Remedy("Agree a later date.")
    if due <= shop.tick(shop.calendar.start):
        return Finding("It was overdue at the start.", "overdue", remedy=tell)
    over = timing.worked[j] - timing.working_times[m].worked_by(due)
    lost = without(shop.calendar.lost[m], [(0, shop.minute(since)), (shop.minute(due), NEVER)])
    if shop.ticks_in(length(lost)) >= over:
        last = short_time(moment_of(lost[-1][0]))
        step = Remedy("Add overtime, or agree a later date.")
        return Finding(f"{machine} loses time to downtime, last on {last}.", "downtime", remedy=step)
    if shop.soonest_end[j] > due:
        ready = short_time(shop.time(int(shop.soonest_end[j])))
        return Finding(f"Even alone it would be ready only on {ready}.", "too soon", remedy=tell)
    if problem.follows[j] >= 0:
        return Finding(f"Its place on {machine} is fixed.", "fixed", remedy=Remedy("Release it."))
    if not orders_ahead:
        return Finding(f"With its changeover it takes too long on {machine}.", "too soon", remedy=tell)
    others = "another order" if orders_ahead == 1 else f"{orders_ahead:,} orders"
    lever = "priority" if problem.late_weight[j] else "late cost"
    step = Remedy(f"Add hours, or raise its {lever}.")
    return Finding(f"It waits for {others} on {machine}.", "waits", remedy=step)


def faults_of(shop: Shop, timing: Timing) -> list[Finding]:
    return [Finding(_fault(shop, timing, fault), fault.kind) for fault in timing.faults]


def _fault(shop: Shop, timing: Timing, fault: Fault) -> str:
    j, orders = fault.order, shop.book.orders
    order, m = f"Order {orders[j].name}", int(timing.machine[j])
    machine, before, follows = shop.machines[m], int(timing.before[j]), int(shop.problem.follows[j])
    match fault.kind:
        case "repeated":
            return f"{order} is listed more than once."
        case "missing":
            return f"{order} must be made, and is not in the schedule."
        case "wrong machine" if shop.from_stock[j]:
            return f"{order} comes from stock, and is not to be made."
        case "wrong machine" if shop.restrictions.is_rejected[j]:
            return f"{order} is rejected by a rule."
        case "wrong machine":
            return f"{order} cannot run on {machine}."
        case "forbidden":
            family = shop.changeovers.first_families[m] if before == FIRST else shop.families[before]
            return f"{order} needs a change from {family} to {shop.families[j]} on {machine}, which is forbidden."
        case "moved":
            place = "first on its machine" if follows == FIRST else f"directly after {orders[follows].name}"
            return f"{order} is fixed to run {place}."
        case "past calendar":
            return f"{order} would end after the last working time of {machine}."
    latest = shop.problem.latest[j, m]
    date = "due" if latest == shop.problem.due[j] else "latest"
    if shop.restrictions.promised[j] == shop.minute(int(latest)):
        date = "promised"
    return f"{order} would end on {short_time(shop.time(int(timing.end[j])))}, after its {date} date."


def _machines(shop: Shop, chosen: Iterable[bool]) -> str:
    return listed([name for name, yes in zip(shop.machines, chosen, strict=True) if yes], 3) or "the machine"
