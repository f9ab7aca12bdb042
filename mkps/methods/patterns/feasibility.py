"""Finding room for the families that rules require, where each family runs in one knapsack at most."""

import numpy as np

from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.patterns.presolve import Presolved
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance


def required_setups(instance: Instance, clock: Clock, preferred: Ints | None = None) -> Ints | None:
    """A knapsack for each family that must run, such that all fit, or None if that is impossible.

    The other families are closed. A family gets its ``preferred`` knapsack if best fit then succeeds. Where
    best fit fails, a MIP decides, and ``Stopped`` is raised if the clock ends that.
    """
    if not instance.rules:
        return np.full(len(instance.families), NOWHERE)
    presolved = Presolved(instance)
    needs, capacity = presolved.setup_weight + presolved.reserve, instance.units.capacity
    least = np.min(needs, axis=1, where=presolved.allowed, initial=capacity.sum() + 1)[presolved.required]
    if sum(least.tolist()) > capacity.sum():
        return None
    for wish in ([] if preferred is None else [preferred]) + [None]:
        home, room = _best_fit(presolved, capacity, wish)
        if room.min() >= 0:
            return home
    return _place_by_mip(presolved, needs, capacity, clock)


def overloads_of_required(instance: Instance) -> Ints | None:
    """[knapsack] the overload that best fit leaves. None if a required family has no knapsack open to it."""
    presolved = Presolved(instance)
    if not presolved.eligible[presolved.required].any(axis=1).all():
        return None
    return np.maximum(-_best_fit(presolved, instance.units.capacity, None)[1], 0)


def _best_fit(presolved: Presolved, capacity: Ints, preferred: Ints | None) -> tuple[Ints, Ints]:
    """Place the most constrained families first, overloading where none fits. Returns homes and the room left."""
    needs, room = presolved.setup_weight + presolved.reserve, capacity.copy()
    families, home = np.flatnonzero(presolved.required), np.full(len(needs), NOWHERE)
    wish = np.full(len(needs), NOWHERE) if preferred is None else preferred
    least = np.min(needs, axis=1, where=presolved.eligible, initial=needs.max(initial=0))
    keys = -least, presolved.allowed.sum(axis=1), wish == NOWHERE
    for family in families[np.lexsort([key[families] for key in keys])]:
        options = np.flatnonzero(presolved.eligible[family])
        left = (room - needs[family])[options]
        fitting = options[left >= 0]
        if wish[family] in fitting:
            home[family] = wish[family]
        elif len(fitting):  # the lightest, and of those the tightest
            home[family] = fitting[np.lexsort((left[left >= 0], presolved.setup_weight[family, fitting]))[0]]
        else:
            home[family] = options[(np.maximum(room[options], 0) - needs[family, options]).argmax()]
        room[home[family]] -= needs[family, home[family]]
    return home, room


def _place_by_mip(presolved: Presolved, needs: Ints, capacity: Ints, clock: Clock) -> Ints | None:
    from mkps.methods.models import solvers  # PuLP is slow to import, and few solves come here

    model = solvers.new_model("rules")
    pairs = np.argwhere(presolved.allowed & presolved.required[:, None]).tolist()
    setup = {(i, t): model.add_variable(f"y_{i}_{t}", cat="Binary") for i, t in pairs}
    model += solvers.weighted((variable, 1) for variable in setup.values())
    for i in np.flatnonzero(presolved.required).tolist():
        model += (
            solvers.weighted((setup[i, t], 1) for t in np.flatnonzero(presolved.allowed[i]).tolist()) == 1
        )
    for t, size in enumerate(np.maximum(capacity, 1)):
        if members := np.flatnonzero(presolved.allowed[:, t] & presolved.required).tolist():
            # The slack keeps the solver's rounding from ever refusing what fits.
            model += solvers.weighted((setup[i, t], needs[i, t] / size) for i in members) <= 1 + 1e-5
    while True:
        outcome = solvers.optimise(model, list(setup.values()), clock)
        if outcome.values is None:
            if outcome.finished:
                return None
            raise Stopped
        home = np.full(len(needs), NOWHERE)
        for (i, t), value in zip(pairs, outcome.values, strict=True):
            home[i] = t if value > 0.5 else home[i]
        overfull = [t for t in range(len(capacity)) if needs[home == t, t].sum() > capacity[t]]
        if not overfull:
            return home
        for t in overfull:
            model += (
                solvers.weighted((setup[i, t], 1) for i in np.flatnonzero(home == t).tolist())
                <= int((home == t).sum()) - 1
            )
