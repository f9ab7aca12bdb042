"""Finding room for the families that rules require, or naming the rules that cannot all hold."""

import numpy as np

from mkps.amounts import Ints
from mkps.errors import InputError, RuleConflict
from mkps.instance import Instance
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.presolve import Presolved
from mkps.plan import NOWHERE
from mkps.rules import Rule


def required_setups(instance: Instance, clock: Clock) -> Ints:
    """A knapsack for each family that must run, such that all fit; the other families are closed."""
    if not instance.rules:
        return np.full(len(instance.families), NOWHERE)
    try:
        home = _place(instance, clock)
    except Stopped:
        raise InputError(
            "The solve ended before it found a plan that meets all the rules, or proved that there is none. "
            "Allow more time, or require fewer orders."
        ) from None
    if home is None:
        clashing = [f'"{rule}"' for rule in _clashing(instance, clock)]
        subject = (
            f"The rule {clashing[0]} cannot"
            if len(clashing) == 1
            else f"The rules {', '.join(clashing)} cannot all"
        )
        raise RuleConflict(
            f"{subject} hold: no knapsack is both open to what is required and large enough for it."
        )
    return home


def _place(instance: Instance, clock: Clock) -> Ints | None:
    """Best fit, the most constrained families first; if that fails, a MIP decides."""
    presolved = Presolved(instance)
    families = np.flatnonzero(presolved.required)
    needs, allowed = presolved.setup_weight + presolved.reserve, presolved.allowed
    room = instance.units.capacity.copy()
    least = [needs[i, allowed[i]].min() for i in families if allowed[i].any()]
    if len(least) < len(families) or sum(least) > room.sum():
        return None
    home = np.full(len(instance.families), NOWHERE)
    for family in families[np.lexsort((-np.array(least), allowed[families].sum(axis=1)))]:
        fitting = np.flatnonzero(allowed[family] & (needs[family] <= room))
        if not len(fitting):
            return _place_by_mip(presolved, needs, instance.units.capacity, clock)
        home[family] = fitting[(room - needs[family])[fitting].argmin()]
        room[home[family]] -= needs[family, home[family]]
    return home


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


def _clashing(instance: Instance, clock: Clock) -> list[Rule]:
    """Drop rules, in ever smaller blocks, for as long as the rest still cannot hold."""
    rules = list(instance.rules)
    block = len(rules)
    try:
        while block > 1:
            block, at = (block + 1) // 2, 0
            while at < len(rules):
                rest = rules[:at] + rules[at + block :]
                if _place(instance.replace(rules=rest), clock) is None:
                    rules = rest
                else:
                    at += block
                clock.check()
    except Stopped:
        pass  # the rules left do clash, though some may be innocent
    return rules
