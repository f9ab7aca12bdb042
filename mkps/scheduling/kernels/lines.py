"""The search's picture of a schedule: a line of orders for each machine, with sums that value a change quickly.

Times are the machine's own working ticks. An order may miss its deadline: the line then goes on from the deadline,
and the ticks in between are a fault that has a price. This is the time warp of Nagata, Bräysy and Dullaert (2010),
summed over the rest of a line as by Vidal, Crainic, Gendreau and Prins (2013). A forbidden changeover and a broken
chain are faults too. Costs are the negative of value, and include lateness at a price.

Each line begins with the job ``orders``, which stands for the machine's first setup, and ends with the job
``orders + 1``, which takes no time.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import hot, inner, kernel, whole
from mkps.scheduling.kernels.records import Record, record
from mkps.scheduling.problem import FREE

FAR = 1 << 30  # later than any date, in 32 bits
OUT = -1  # the machine of an order that is in no line
NOTICEABLE = 0.25  # costs are whole numbers, so a smaller difference is an error of rounding
_BROKEN_CHAIN = 1 << 24  # in ticks of fault: so many that no chain is broken to mend something else


# An order on a machine. ``release``, ``deadline`` and ``due`` are its dates in working ticks.
JOB = record(smalls="family origin follows run earliest latest release deadline due", floats="profit")
LINK = record(smalls="time fault", floats="cost")
# A place in a line.
# ``need`` is its changeover and run, and ``burden`` the cost and the priced time of that changeover.
# ``idle``, ``cost``, ``penalty`` (for missed dates) and ``faults`` are sums up to and with it.
# The last four describe the orders after it, as its own end moves: they miss no more of their
# deadlines up to ``limit``, and get no later up to ``calm``. An earlier end can save at most the late costs ``reach``,
# at about ``rate`` for each tick.
SLOT = record(
    smalls="family origin need release deadline due end idle limit calm",
    wholes="faults",
    floats="burden cost penalty late late_rate reach rate",
)
# What is the same on all machines. ``successor`` must follow it, ``rank`` is its place among its kin.
ORDER = record(smalls="machine position rank successor due", floats="late_price steps_per_tick")
# The line has ``size`` orders, of which the first ``frozen`` never move. The machine works ``total`` ticks in so many
# ``spans``, and a working tick takes ``stretch`` ticks on average.
MACHINE = record(smalls="size frozen spans total grain is_unsaved saved_size", floats="stretch")
# Working time, of which the first ``open`` ticks are worked. It ends at the working tick ``worked``.
# Overtime has the ``place`` at which it begins, counted in the ticks of all the machine's overtime. Its shifts are
# among those from ``first_shift`` to before ``stop_shift``, of which regular time has none.
SPAN = record(smalls="start length open worked place first_shift stop_shift")
# A shift of overtime from a ``place`` on. So many of its ticks are ``open``, or were in the ``saved`` schedule.
SHIFT = record(smalls="machine place length open saved", floats="cost")
# Positions ``start`` to ``stop`` of a machine give way to positions ``first`` to ``last`` of a row of ``sequence``.
# Neither range holds its last number. Valuing it notes the new ``end`` of the order at ``stop``.
EDIT = record(smalls="machine start stop row first last end")
# ``doubt`` is the share by which the slots' rates may err, or infinite if they are not to be used.
# ``fault`` is the price of a tick of fault, and ``premium`` is on part of a shift, which only ``allows_parts`` opens.
PRICES = record(smalls="allows_parts", floats="fault doubt premium saved_cost")


class Lines(NamedTuple):
    jobs: np.ndarray  # [machine, job]
    links: np.ndarray  # [machine, origin, family] the last family stands for no changeover
    spans: np.ndarray  # [machine, span] by time, overtime included
    span_at: np.ndarray  # [machine, working tick >> grain] the first span that may hold that tick
    sequence: np.ndarray  # [row, position] a row for each machine, then three for orders in transit
    slots: np.ndarray  # [machine, position]
    orders: np.ndarray
    machines: np.ndarray
    edits: np.ndarray  # the one or two edits of the change in hand
    prices: np.ndarray  # [1]


@hot
def changeover(links: np.ndarray, machine: int, before: Record, after: Record) -> Record:
    """The link between two jobs or slots."""
    family = links.shape[2] - 1 if after.family == before.family else after.family
    return links[np.uint64(machine), np.uint32(before.origin), np.uint64(family)]


@hot
def link(
    links: np.ndarray, machine: int, before: int, job_before: Record, job: Record
) -> tuple[int, float, int]:
    """The time, the cost and the fault of going from one job to the next."""
    found = changeover(links, machine, job_before, job)
    is_broken = job.follows != FREE and job.follows != before
    return found.time, found.cost, _BROKEN_CHAIN if is_broken else found.fault


@hot
def wall_time(spans: np.ndarray, span_at: np.ndarray, grain: int, worked: int) -> int:
    """When a machine has worked so long, which is at most its total."""
    at = span_at[np.uint64(worked >> grain)]
    while spans[at].worked < worked:
        at = np.uint32(at + 1)
    return spans[at].start + spans[at].open - (spans[at].worked - worked)


@hot
def late_cost(spans: np.ndarray, span_at: np.ndarray, grain: int, order: Record, end: int) -> float:
    """What an order costs that ends after its due date."""
    over = wall_time(spans, span_at, grain, end) - order.due
    return order.late_price * np.ceil((over - 0.5) * order.steps_per_tick)


@inner
def refresh(lines: Lines, machine: int, start: int, stop: int) -> None:
    """Make a machine's slots and its orders' places true again. Its line changed only from ``start`` to ``stop``."""
    state, price = lines.machines[machine], lines.prices[0].fault
    jobs, row, line = lines.jobs[machine], lines.sequence[machine], lines.slots[machine]
    spans, span_at = lines.spans[machine], lines.span_at[machine]
    slot, before, position = line[start - 1], row[start - 1], start - 1
    end, idle, cost, penalty, faults = whole(slot.end), whole(slot.idle), slot.cost, slot.penalty, slot.faults
    while position <= state.size:
        position += 1
        order, slot = row[np.uint64(position)], line[np.uint64(position)]
        job, place = jobs[order], lines.orders[order]
        time, link_cost, fault = link(lines.links, machine, before, jobs[before], job)
        idle += max(0, job.release - end)
        end = max(end, job.release) + time + job.run
        warp = max(0, end - job.deadline)
        end -= warp
        slot.late = slot.late_rate = 0.0
        if end > job.due:
            slot.late = late_cost(spans, span_at, state.grain, place, end)
            slot.late_rate = place.late_price * place.steps_per_tick * state.stretch
        cost += link_cost + price * fault - job.profit
        penalty += slot.late + price * warp
        faults += fault + warp
        slot.family, slot.origin, slot.need = job.family, job.origin, time + job.run
        slot.burden = link_cost + price * (time + fault)
        slot.release, slot.deadline, slot.due = job.release, job.deadline, job.due
        place.machine, place.position, before = machine, position, order
        if (
            position >= stop
            and slot.end == end
            and slot.idle == idle
            and slot.faults == faults
            and slot.cost == cost
            and slot.penalty == penalty
        ):
            break
        slot.end, slot.idle, slot.cost, slot.penalty, slot.faults = end, idle, cost, penalty, faults
    if position > state.size:
        slot.limit, slot.calm, slot.reach, slot.rate = FAR, FAR, 0.0, 0.0
    limit, calm, reach, rate = whole(slot.limit), whole(slot.calm), slot.reach, slot.rate
    while position > state.frozen:
        position -= 1
        after, slot = slot, line[np.uint64(position)]
        limit = max(after.release, min(after.deadline, limit) - after.need)
        calm = max(slot.end, min(max(after.due, after.end), calm) - after.need)
        reach, rate = (reach + after.late, rate + after.late_rate) if slot.end > after.release else (0.0, 0.0)
        if (
            position < start
            and slot.limit == limit
            and slot.calm == calm
            and slot.reach == reach
            and slot.rate == rate
        ):
            break
        slot.limit, slot.calm, slot.reach, slot.rate = limit, calm, reach, rate
    state.is_unsaved = True


@hot
def last_slot(lines: Lines, machine: int) -> Record:
    """It holds the sums of the whole line."""
    return lines.slots[machine, lines.machines[machine].size + 1]


@kernel
def refresh_all(lines: Lines) -> None:
    for machine in range(len(lines.machines)):
        refresh(lines, machine, whole(1), whole(FAR))
