"""A problem laid out in the arrays that the kernels read."""

import numpy as np

from mkps.model.amounts import Flags
from mkps.scheduling.kernels.lines import (
    EDIT,
    FAR,
    JOB,
    LINK,
    MACHINE,
    ORDER,
    PRICES,
    SHIFT,
    SLOT,
    SPAN,
    Lines,
)
from mkps.scheduling.problem import CANNOT, FIRST, FREE, Problem
from mkps.scheduling.working_time import pieces_of

_FORBIDDEN_RUNS = 4  # a forbidden changeover is as bad as missing a deadline by this many mean runs
_BUCKETS_PER_SPAN = 4  # more take longer to rewrite for overtime, and fewer take longer to look up


def empty_lines(problem: Problem, can_run: Flags, mean_run: float) -> tuple[Lines, np.ndarray]:
    """Lines without their orders, prices, latest dates and all that counts working ticks; and the closed shifts."""
    machines, (spans, states, shifts) = problem.machines, _calendars(problem)
    slots = np.zeros((machines, int(can_run.sum(axis=0).max(initial=0)) + 2), SLOT)
    slots["family"][:, 0], slots["origin"][:, 0] = problem.first_family, problem.first_origin
    lines = Lines(
        jobs=_jobs(problem, can_run),
        links=_links(problem, mean_run),
        spans=spans,
        span_at=np.zeros((machines, _BUCKETS_PER_SPAN * spans.shape[1] + 1), np.uint32),
        sequence=np.zeros((machines + 3, problem.orders + 2), np.uint32),
        slots=slots,
        orders=_orders(problem),
        machines=states,
        edits=np.zeros(2, EDIT),
        prices=np.zeros(1, PRICES),
    )
    return lines, shifts


def _orders(problem: Problem) -> np.ndarray:
    orders = np.zeros(problem.orders + 2, ORDER)
    orders["successor"], orders["rank"], orders["due"] = -1, -1, FAR
    for chain in problem.chains:
        orders["successor"][chain[:-1]] = chain[1:]
    can_be_late = (problem.late_cost > 0) | (problem.late_weight > 0)
    orders["due"][:-2] = np.where(can_be_late, np.clip(problem.due, -FAR // 2, FAR), FAR)
    orders["steps_per_tick"][:-2] = 1 / problem.late_step
    return orders


def _jobs(problem: Problem, can_run: Flags) -> np.ndarray:
    jobs = np.zeros((problem.machines, problem.orders + 2), JOB)
    jobs["follows"][:, -2:], jobs["latest"][:, -2:] = FREE, FAR
    jobs["family"][:, -2], jobs["origin"][:, -2] = problem.first_family, problem.first_origin
    jobs["family"][:, -1] = len(problem.origin)
    own = jobs[:, :-2]
    own["family"], own["origin"] = problem.family, problem.origin[problem.family]
    own["follows"] = np.where(problem.follows == FIRST, problem.orders, problem.follows)
    own["run"] = np.where(can_run, np.minimum(problem.run_time, FAR // 2), CANNOT).T
    own["earliest"], own["profit"] = np.clip(problem.earliest.T, 0, FAR), problem.profit.T
    return jobs


def _links(problem: Problem, mean_run: float) -> np.ndarray:
    machines, origins, families = problem.changeover_time.shape
    links = np.zeros((machines, origins, families + 1), LINK)
    own = links[..., :-1]
    own["time"], own["cost"] = np.clip(problem.changeover_time, 0, FAR // 4), problem.changeover_cost
    own["fault"][problem.changeover_time == CANNOT] = min(np.ceil(_FORBIDDEN_RUNS * mean_run), FAR)
    return links


def _calendars(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each machine's spans, which begin with an empty one, each machine's state, and the shifts, all closed."""
    shifts = np.zeros(len(problem.overtime), SHIFT)
    for shift, given in zip(shifts, problem.overtime, strict=True):
        shift["machine"], shift["cost"], shift["length"], shift["place"] = (
            given.machine,
            given.cost,
            given.ticks,
            FAR,
        )
    listed = [[(start, end - start, 0, 0, 0) for start, end in ((0, 0), *own)] for own in problem.shifts]
    for machine, own in enumerate(listed):
        place = 0
        for start, end, among in pieces_of(problem.overtime, machine):
            own.append((start, end - start, place, among[0], among[-1] + 1))
            shifts["place"][among] = np.minimum(shifts["place"][among], place)
            place += end - start
    spans = np.zeros((problem.machines, max(map(len, listed), default=1)), SPAN)
    states = np.zeros(problem.machines, MACHINE)
    for own, row, state in zip(listed, spans, states, strict=True):
        row = row[: len(own)]
        row[["start", "length", "place", "first_shift", "stop_shift"]] = sorted(own)
        total, last = int(row["length"].sum()), int((row["start"] + row["length"]).max())
        state["spans"], state["stretch"] = len(own), (last + 1) / (total + 1)
        state["grain"] = (total // (_BUCKETS_PER_SPAN * spans.shape[1])).bit_length()
    return spans, states, shifts
