"""What the parts of the pattern engine share: the presolved problem, its packer and the first relaxation."""

import math
from collections.abc import Callable
from functools import cached_property

from mkps.methods.core.run import Run
from mkps.methods.patterns.greedy import greedy_setups
from mkps.methods.patterns.packing import Packer
from mkps.methods.patterns.problem import Problem
from mkps.methods.patterns.relaxation import Relaxation, relax_at_one_price
from mkps.methods.registry import METHODS
from mkps.model.amounts import Ints
from mkps.model.plan import Plan


class PatternTools:
    """For a run in which no family splits. ``check`` is called while presolving, and may raise to end that."""

    def __init__(self, run: Run, check: Callable[[], None] = lambda: None) -> None:
        whole_orders = not METHODS[run.settings.method].takes_solver
        self.run, self.problem = run, Problem(run.instance, whole_orders, check)

    @cached_property
    def packer(self) -> Packer:
        return Packer(self.problem, self.run.clock.signals)

    @cached_property
    def relaxation(self) -> Relaxation:
        return relax_at_one_price(self.problem, self.run.clock)

    def greedy(self, home: Ints) -> tuple[Plan, int]:
        """The plan that completes these setups greedily, and the bound from one price on capacity."""
        bound = math.floor(self.relaxation.bound)
        return self.packer.plan(greedy_setups(self.problem, home)), bound

    def pack_and_keep(self, home: Ints) -> None:
        self.run.keep_if_better(self.packer.plan(home))
