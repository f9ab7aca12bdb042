"""Tiny random scheduling problems, and their best schedules by brute force. It shares no code with ``timing``."""

import itertools
import random

import numpy as np

from mkps.scheduling.problem import CANNOT, FIRST, FREE, Problem, Score, Sequences
from mkps.scheduling.working_time import NEVER, Overtime

FEATURES = (
    "earliest", "latest", "late cost", "late weight", "required", "forbidden", "sequence", "shared origins",
    "follows", "overtime", "downtime", "losses", "overdue", "wrong machine", "set up", "overlap",
)  # fmt: skip


def random_problem(seed, orders=None, machines=None, families=None, features=None, stretch=1):
    """A problem with some of the ``FEATURES``, by default about half. ``stretch`` multiplies its ticks."""
    draw = random.Random(seed)
    has = set(features if features is not None else (f for f in FEATURES if draw.random() < 0.5))
    orders, machines = orders or draw.randint(1, 6), machines or draw.randint(1, 3)
    families = families or draw.randint(1, min(orders, 4))
    day = 12 * stretch
    days = max(2, round(orders / machines * draw.uniform(0.6, 1.6)))
    horizon = days * day
    calendars = [_calendar(draw, has, machine, days, day) for machine in range(machines)]

    def table(shape, cell):
        return np.array([cell() for _ in range(int(np.prod(shape)))], np.int64).reshape(shape)

    def sometimes(feature, share, low, high, otherwise):
        return lambda: draw.randint(low, high) if feature in has and draw.random() < share else otherwise

    def by_machine(cell):
        """Mostly the same on every machine."""
        shape = orders, machines
        return np.where(
            table(shape, lambda: draw.random() < 0.8), table((orders, 1), cell), table(shape, cell)
        )

    origins = 1 if "sequence" not in has else 2 if "shared origins" in has else families + 1
    origin = np.arange(families) if origins > families else table(families, lambda: draw.randrange(origins))
    first_family = table(machines, sometimes("set up", 0.7, 0, families - 1, -1))
    shape = machines, origins, families
    changeover_time = table(shape, lambda: draw.choice([0, 1, 1, 1]) * draw.randint(0, 5 * stretch))
    changeover_time[table(shape, sometimes("forbidden", 0.2, 1, 1, 0)) == 1] = CANNOT
    run_time = by_machine(lambda: draw.randint(1, draw.choice([2, 6]) * stretch))
    run_time[table(run_time.shape, sometimes("wrong machine", 0.25, 1, 1, 0)) == 1] = CANNOT
    earliest = by_machine(sometimes("earliest", 0.6, 0, horizon * 2 // 3, 0))
    slack = by_machine(sometimes("latest", 0.7, 2 * stretch, horizon, NEVER))
    late_weight = table(orders, sometimes("late weight", 0.7, 1, 4, 0))
    share_required = draw.choice([0.3, 1])
    required = (late_weight > 0) | (table(orders, sometimes("required", share_required, 1, 1, 0)) == 1)
    follows = np.full(orders, FREE, np.int64)
    if "follows" in has:
        chain = draw.sample(range(orders), draw.randint(1, min(orders, 3)))
        follows[chain] = [draw.choice([FIRST, FREE]), *chain[:-1]]
        required[chain] = True
    return Problem(
        day=day,
        shifts=tuple(shifts for shifts, _ in calendars),
        overtime=tuple(shift for _, overtime in calendars for shift in overtime),
        first_family=first_family,
        first_origin=np.where(first_family >= 0, origin[first_family], origins - 1),
        origin=origin.astype(np.int64),
        changeover_time=changeover_time,
        changeover_cost=table(shape, lambda: draw.choice([0, 1, 1]) * draw.randint(0, 25)),
        family=table(orders, lambda: draw.randrange(families)),
        run_time=run_time,
        profit=by_machine(lambda: draw.randint(-20 if "losses" in has else 0, 60)),
        earliest=earliest,
        latest=np.minimum(earliest + slack, NEVER),
        due=table(orders, lambda: draw.randint(-day if "overdue" in has else 0, horizon)),
        late_step=table(orders, lambda: draw.choice([day, day, 1])),
        late_cost=table(orders, sometimes("late cost", 0.8, 1, 12, 0)),
        late_weight=late_weight,
        required=required,
        follows=follows,
    )


def _calendar(draw, has, machine, days, day):
    """A machine's shifts and its overtime, from a choice for each twelfth of a day."""
    hour = day // 12
    regular, overtime = set(), []
    for midnight in range(0, 12 * days, 12):
        opens, closes = midnight + draw.randint(0, 1), midnight + draw.randint(7, 12)
        down = {midnight + draw.randrange(12) for _ in range(2)} if "downtime" in has else set()
        regular |= set(range(opens, closes)) - down
        extra = set(range(closes, midnight + 12)) - down
        if "overtime" in has and extra and len(overtime) < 3 and draw.random() < 0.7:
            cost = draw.choice([0, 3, 10, 30])
            overtime.append(
                Overtime(machine, closes * hour, (midnight + 12) * hour, cost, _spans(extra, hour))
            )
            if "overlap" in has:
                first, last = sorted(draw.choices(sorted(extra), k=2))
                hours, cost = extra & set(range(first, last + 1)), draw.choice([1, 5, 20])
                overtime.append(Overtime(machine, first * hour, (last + 1) * hour, cost, _spans(hours, hour)))
                if draw.random() < 0.5 and len(rest := extra - {last}) and last == max(extra):
                    overtime[-2] = overtime[-2]._replace(end=last * hour, spans=_spans(rest, hour))
    return _spans(regular, hour), overtime


def _spans(hours, hour):
    starts = [at for at in sorted(hours) if at - 1 not in hours]
    ends = [at + 1 for at in sorted(hours) if at + 1 not in hours]
    return tuple((start * hour, end * hour) for start, end in zip(starts, ends, strict=True))


def machine_score(problem, machine, orders, overtime):
    """The score of one machine's sequence with these of its overtime shifts open, or None if it breaks a rule."""
    spans = [
        *problem.shifts[machine],
        *(span for shift in overtime for span in problem.overtime[shift].spans),
    ]
    ticks = sorted({tick for start, end in spans for tick in range(start, end)})
    lateness, value = 0, -sum(problem.overtime[shift].cost for shift in overtime)
    now, before = 0, FIRST
    family, origin = problem.first_family[machine], problem.first_origin[machine]
    for order in orders:
        need = problem.run_time[order, machine]
        if need == CANNOT or problem.follows[order] not in (FREE, before):
            return None
        if problem.family[order] != family:
            family = problem.family[order]
            if problem.changeover_time[machine, origin, family] == CANNOT:
                return None
            need += problem.changeover_time[machine, origin, family]
            value -= problem.changeover_cost[machine, origin, family]
        begins = max(now, int(problem.earliest[order, machine]))
        left = [tick for tick in ticks if tick >= begins]
        if len(left) < need or (now := left[need - 1] + 1) > problem.latest[order, machine]:
            return None
        steps = len(range(problem.due[order], now, problem.late_step[order]))
        lateness += steps * problem.late_weight[order]
        value += problem.profit[order, machine] - steps * problem.late_cost[order]
        before, origin = order, problem.origin[family]
    return Score(int(lateness), int(value))


def score(problem, sequences):
    """The score of some sequences, or None if they are no schedule."""
    listed = [order for orders in sequences.orders for order in orders]
    if len(set(listed)) < len(listed) or not set(np.flatnonzero(problem.required)) <= set(listed):
        return None
    parts = [
        machine_score(problem, m, orders, [s for s in sequences.overtime if problem.overtime[s].machine == m])
        for m, orders in enumerate(sequences.orders)
    ]
    return None if None in parts else Score(*map(sum, zip(*parts, strict=True)))


def frontier(problem):
    """{lateness: (value, sequences)}: the most valuable schedule for each lateness that some schedule has."""
    partial = {(frozenset(), 0): (0, Sequences(()))}
    for machine in range(problem.machines):
        own, joined = _machine_options(problem, machine), {}
        for (taken, lateness), (value, sequences) in partial.items():
            for (more, later), (gain, orders, overtime) in own.items():
                key = taken | more, lateness + later
                if not taken & more and (key not in joined or value + gain > joined[key][0]):
                    joined[key] = (
                        value + gain,
                        Sequences((*sequences.orders, orders), sequences.overtime + overtime),
                    )
        partial = joined
    required, best = set(np.flatnonzero(problem.required).tolist()), {}
    for (taken, lateness), found in partial.items():
        if required <= taken and (lateness not in best or found[0] > best[lateness][0]):
            best[lateness] = found
    return best


def _machine_options(problem, machine):
    shifts = [at for at, shift in enumerate(problem.overtime) if shift.machine == machine]
    options = {}
    for size in range(len(shifts) + 1):
        for overtime in itertools.combinations(shifts, size):
            pending = [()]
            while pending:
                orders = pending.pop()
                if (found := machine_score(problem, machine, orders, overtime)) is None:
                    continue  # nor can a longer sequence that begins so keep the rules
                key = frozenset(orders), found.lateness
                if key not in options or found.value > options[key][0]:
                    options[key] = found.value, orders, overtime
                pending += [(*orders, order) for order in range(problem.orders) if order not in orders]
    return options


def brute_force(problem):
    """The best score and sequences that reach it, or None if there is no schedule. For up to about 6 orders."""
    if not (best := frontier(problem)):
        return None
    lateness = min(best)
    return Score(lateness, best[lateness][0]), best[lateness][1]
