"""Calling each of the Lagrangian engine's kernels once."""

import math
from functools import cache

import numpy as np

from mkps.generator.generate import generate
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.kernels.lagrangian.lot_sizing import Lots, size_lots
from mkps.methods.kernels.lagrangian.probing import Probes, probe
from mkps.methods.kernels.lagrangian.volume import UPPER, close_knapsacks
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.engine import LagrangianEngine
from mkps.methods.lagrangian.shifting import Shifter
from mkps.methods.lagrangian.subproblem import NOTHING
from mkps.methods.settings import Settings
from mkps.model.evaluation import NOWHERE


@cache
def _small_engine() -> LagrangianEngine:
    instance = generate(2, 3, (2, 2), kind="plant", tightness=2).replace(max_knapsacks=None)
    return LagrangianEngine(Run(instance, Settings(), Clock(math.inf), None))


def _small_bound() -> Bound:
    engine = _small_engine()
    return Bound(engine.tools, engine.root, engine.tools.first_multipliers, 0.0)


@cache
def warm_up_annealing() -> None:
    engine = _small_engine()
    engine.complete(np.full(len(engine.run.instance.orders), NOWHERE))


@cache
def warm_up_bound() -> None:
    bound = _small_bound()
    bound.certify(0.0)
    close_knapsacks(bound.descent, bound.tools.bench, bound.descent.knapsacks[UPPER], 0)


@cache
def warm_up_probing() -> None:
    bound, none = _small_bound(), Probes(NOTHING, NOTHING, NOTHING, NOTHING, np.empty(0), np.empty(0))
    probe(bound.sub.pairs, bound.descent, bound.tools.filler, bound.tools.bench, none, 0, 0)


@cache
def warm_up_shifting() -> None:
    engine = _small_engine()
    start = np.full(len(engine.run.instance.orders), NOWHERE)
    Shifter(engine.tools.problem, engine.root, start, 1.0, 0).descend(1, engine.run.clock)


@cache
def warm_up_lot_sizing() -> None:
    costs = np.empty(0)
    size_lots(Lots(NOTHING, NOTHING, NOTHING, NOTHING, costs), costs, costs, NOTHING)


# Two processes compile these from opposite ends. The last needs none of the first one's kernels, so neither waits.
WARM_UPS = (warm_up_annealing, warm_up_lot_sizing, warm_up_probing, warm_up_bound, warm_up_shifting)
