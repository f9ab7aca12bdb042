"""What is eased, step by step, where no schedule is found, and what is said when nothing helps."""

from collections.abc import Iterator

import numpy as np

from mkps.book import OrderBook
from mkps.errors import InputError, NoPlanFound, RuleConflict
from mkps.scheduling.causes import faults_of
from mkps.scheduling.insertion import insert
from mkps.scheduling.problem import CANNOT, Sequences
from mkps.scheduling.shop import Leeway, Shop
from mkps.scheduling.timing import Timing
from mkps.scheduling.working_time import NEVER
from mkps.wording.findings import Finding, Remedy

_MARGIN = 1.3  # times the weeks that an even spread of the work needs, since a schedule is not even
_MOST_WEEKS = 520
_MOST_FAULTS = 5


def shops_to_try(book: OrderBook, known: Shop | None = None) -> Iterator[tuple[Shop, bool]]:
    """The book as it is, and then with more and more leeway. The last is marked True.

    ``known`` is a shop that has a schedule. If it is this book's, it is the only one, so that the two compare.
    """
    if known is not None and known.book == book:
        yield known, True
        return
    shop = Shop(book)
    if not shop.problem.required.any():
        yield shop, True
        return
    if not _is_overloaded(shop):
        yield shop, False
    steps = [Leeway(_weeks_needed(shop))]
    if any(rule.kind == "bar" for rule in book.rules):
        steps.append(Leeway(_weeks_needed(Shop(book, Leeway(after_bars=True))), after_bars=True))
    if (shop.restrictions.promised < NEVER).any():
        steps.append(steps[-1]._replace(late_promises=True))
    for leeway in steps:
        yield Shop(book, leeway), leeway is steps[-1]


def _is_overloaded(shop: Shop) -> bool:
    """Whether the orders that must be made need more time than all machines have, or one cannot be made at all."""
    problem = shop.problem
    shortest = np.where(problem.run_time == CANNOT, NEVER, problem.run_time).min(axis=1)[problem.required]
    offered = sum(
        problem.working_time(m, range(len(problem.overtime))).total for m in range(problem.machines)
    )
    return bool((shop.soonest_end[problem.required] >= NEVER).any() or shortest.sum() > offered)


def _weeks_needed(shop: Shop) -> int:
    """Weeks after the calendar in which all that must be made fits, each order with its longest changeover."""
    problem, week = shop.problem, 7 * shop.problem.day
    usual = np.array([shop.ticks_in(shop.calendar.usual_week(m)) for m in range(problem.machines)])
    needs = problem.run_time + problem.changeover_time.max(axis=1).T[problem.family]
    weeks = np.where((problem.run_time == CANNOT) | (usual == 0), np.inf, needs / np.maximum(usual, 1))
    offered = np.array([problem.working_time(m).total for m in range(problem.machines)]) / np.maximum(
        usual, 1
    )
    ends = -offered  # in weeks after the calendar's end
    starts = (problem.earliest - shop.tick(shop.calendar.end)) / week
    for j in sorted(
        np.flatnonzero(problem.required & (weeks.min(axis=1) < _MOST_WEEKS)), key=lambda j: starts[j].min()
    ):
        with_it = np.maximum(ends, starts[j]) + weeks[j]
        ends[with_it.argmin()] = with_it.min()
    needed = [shop.calendar.weeks_with_downtime(m, _MARGIN * end) for m, end in enumerate(ends) if end > 0]
    return min(_MOST_WEEKS, 1 + max(needed, default=0))


def plain_attempt(shop: Shop) -> Sequences:
    """The orders that must be made, put in one by one. It may break rules."""
    problem = shop.problem
    return insert(problem, Sequences(((),) * problem.machines), np.flatnonzero(problem.required).tolist())


def no_schedule(shop: Shop, attempt: Sequences, is_proved: bool) -> InputError:
    """The error for a shop without a schedule. It names the faults of the attempt."""
    faults = " ".join(faults_of(shop, Timing(shop.problem, attempt))[:_MOST_FAULTS])
    cause = "No schedule can" if is_proved else "No schedule was found that can"
    steps = "Move a latest date, release an order, remove a rule or allow a changeover."
    finding = Finding(
        f"{cause} make all the orders that must be made. {faults}".strip(),
        "no schedule",
        remedy=Remedy(steps)
        if is_proved
        else Remedy(f"{steps} A longer search may also find one.", ("time_limit",)),
    )
    return RuleConflict(finding) if is_proved else NoPlanFound(finding)
