"""The scheduling problem for other solvers, and for sorting by due date. Each returns its machines' sequences.

They get hard due dates, profits and changeovers, in each machine's working minutes. Lateness and overtime are left
out, since PyVRP has neither.
"""

from typing import Any

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.problem import CANNOT, Problem
from mkps.scheduling.timing import changeovers

Lists = list[list[int]]
_FAR = 10**7


def by_due_date(problem: Problem, _: float) -> Lists:
    """Each order, soonest due first, goes to the end of the machine on which it ends first."""
    release, deadline = _windows(problem)
    lists: Lists = [[] for _ in range(problem.machines)]
    worked = [0] * problem.machines
    clocks = [problem.working_time(m) for m in range(problem.machines)]
    for j in np.argsort(problem.due, kind="stable").tolist():
        ends = {}
        for m in np.flatnonzero(problem.run_time[j] != CANNOT).tolist():
            change = changeovers(problem, m, [*lists[m][-1:], j])[0][-1]
            end = int(max(worked[m], release[j, m]) + change + problem.run_time[j, m])
            if change != CANNOT and end <= deadline[j, m]:
                ends[m] = end
        if ends:
            m = min(ends, key=lambda m: clocks[m].end_of(ends[m]))
            lists[m].append(j)
            worked[m] = ends[m]
    return lists


def pyvrp(problem: Problem, seconds: float) -> Lists:
    """A vehicle for each machine, and for each order a group of clients, one on each machine that can make it."""
    import pyvrp as vrp

    release, deadline = _windows(problem)
    machines, stops = problem.machines, len(problem.origin) + 1  # a machine's last stop is its depot
    distance, duration = np.full((2, machines * stops, machines * stops), _FAR)
    for m in range(machines):
        own = slice(m * stops, (m + 1) * stops)
        duration[own, own], distance[own, own] = (
            np.pad(table, ((0, 0), (0, 1))) for table in _changes(problem, m)
        )
    pairs = np.argwhere(_fits(problem, release, deadline)).tolist()
    group_of = {j: at for at, j in enumerate(dict.fromkeys(j for j, _ in pairs))}
    groups, clients = [vrp.ClientGroup(required=False) for _ in group_of], list[Any]()
    for j, m in pairs:
        groups[group_of[j]].add_client(len(clients))
        run = int(problem.run_time[j, m])
        window = {"tw_early": int(release[j, m]), "tw_late": int(deadline[j, m]) - run}
        prize = {"prize": max(0, int(problem.profit[j, m])), "required": False, "group": group_of[j]}
        clients.append(
            vrp.Client(m * stops + int(problem.family[j]), service_duration=run, **window, **prize)
        )
    data = vrp.ProblemData(
        [vrp.Location(0, 0)] * (machines * stops),
        clients,
        [vrp.Depot((m + 1) * stops - 1) for m in range(machines)],
        [vrp.VehicleType(start_depot=m, end_depot=m) for m in range(machines)],
        [distance],
        [duration],
        groups,
    )
    lists: Lists = [[] for _ in range(machines)]
    for route in vrp.solve(data, vrp.stop.MaxRuntime(seconds), display=False).best.routes():
        lists[route.vehicle_type()] = [pairs[stop.idx][0] for stop in route if stop.is_client()]
    return lists


def cp_sat(problem: Problem, seconds: float) -> Lists:
    """A circuit for each machine, on which an order that does not run there loops to itself."""
    from ortools.sat.python import cp_model

    release, deadline = _windows(problem)
    fits, model, value = _fits(problem, release, deadline), cp_model.CpModel(), []
    runs: dict[tuple[int, int], Any] = {}
    ends: dict[tuple[int, int], Any] = {}
    for m in range(problem.machines):
        orders, (times, costs) = np.flatnonzero(fits[:, m]).tolist(), _changes(problem, m)
        arcs, intervals = [(0, 0, model.new_bool_var(""))], []
        for j in orders:
            run = int(problem.run_time[j, m])
            runs[j, m], ends[j, m] = (
                model.new_bool_var(""),
                model.new_int_var(release[j, m] + run, deadline[j, m], ""),
            )
            intervals.append(
                model.new_optional_fixed_size_interval_var(ends[j, m] - run, run, runs[j, m], "")
            )
            arcs += [(j + 1, j + 1, ~runs[j, m]), (j + 1, 0, model.new_bool_var(""))]
            value.append(int(problem.profit[j, m]) * runs[j, m])
        for j in orders:
            for before in (-1, *orders):
                cell = problem.family[before] if before >= 0 else -1, problem.family[j]
                if before != j and times[cell] < _FAR:
                    arcs.append((before + 1, j + 1, chosen := model.new_bool_var("")))
                    needs = int(times[cell] + problem.run_time[j, m])
                    model.add(ends[j, m] >= (ends[before, m] if before >= 0 else 0) + needs).only_enforce_if(
                        chosen
                    )
                    value.append(-int(costs[cell]) * chosen)
        model.add_circuit(arcs)
        model.add_no_overlap(intervals)
    for j in range(problem.orders):
        model.add_at_most_one(runs[j, m] for m in np.flatnonzero(fits[j]).tolist())
    model.maximize(sum(value))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    lists: Lists = [[] for _ in range(problem.machines)]
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        for j, m in sorted(
            (pair for pair in runs if solver.value(runs[pair])), key=lambda p: solver.value(ends[p])
        ):
            lists[m].append(j)
    return lists


def _windows(problem: Problem) -> tuple[Ints, Ints]:
    """[order, machine] its earliest and its latest date in the machine's working minutes."""
    clocks = [problem.working_time(m) for m in range(problem.machines)]
    release, deadline = (
        np.column_stack([clock.worked_by_each(dates[:, m]) for m, clock in enumerate(clocks)])
        for dates in (problem.earliest, problem.latest)
    )
    return release, deadline


def _fits(problem: Problem, release: Ints, deadline: Ints) -> np.ndarray:
    return (problem.run_time != CANNOT) & (release + problem.run_time <= deadline)


def _changes(problem: Problem, m: int) -> tuple[Ints, Ints]:
    """[family before, family] times and costs. The last row is for the machine's first order."""
    origins = np.append(problem.origin, problem.first_origin[m])
    differs = np.append(np.arange(len(problem.origin)), problem.first_family[m])[:, None] != np.arange(
        len(problem.origin)
    )
    times = problem.changeover_time[m, origins]
    return np.where(times == CANNOT, _FAR, times) * differs, problem.changeover_cost[m, origins] * differs
