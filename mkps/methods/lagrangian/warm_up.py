"""Calling each of the Lagrangian engine's kernels once."""

import math
from functools import cache

import numpy as np

from mkps.generator.generate import generate
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.kernels.lagrangian.volume import UPPER, close_knapsacks
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.engine import LagrangianEngine
from mkps.methods.lagrangian.fixing import fix_by_probing
from mkps.methods.lagrangian.shifting import Shifter
from mkps.methods.settings import Settings
from mkps.model.evaluation import NOWHERE


def _small_engine() -> LagrangianEngine:
    instance = generate(2, 3, (2, 2), kind="plant", tightness=2).replace(max_knapsacks=None)
    return LagrangianEngine(Run(instance, Settings(), Clock(math.inf), None))


@cache
def warm_up_annealing() -> None:
    engine = _small_engine()
    engine.complete(np.full(len(engine.run.instance.orders), NOWHERE))


@cache
def warm_up_bound() -> None:
    engine = _small_engine()
    tools = engine.tools
    bound = Bound(tools, engine.root, tools.first_multipliers, 0.0)
    bound.certify(0.0)
    fix_by_probing(bound, 1.0)
    close_knapsacks(bound.descent, tools.bench, bound.descent.knapsacks[UPPER], 0)


@cache
def warm_up_shifting() -> None:
    engine = _small_engine()
    start = np.full(len(engine.run.instance.orders), NOWHERE)
    Shifter(engine.tools.problem, engine.root, start, 1.0, 0).descend(1, engine.run.clock)
