"""What a solver is asked, and what it answers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mkps.methods.core.clock import Clock
from mkps.methods.models.solvers.modelling import Model, Variable
from mkps.model.amounts import Floats

# Every solver is told both gaps, because most stop at a relative gap of 1e-4 unless told otherwise.
ABSOLUTE_GAP = 1e-6


class Call(NamedTuple):
    """One run of a solver. ``optimise`` describes the fields."""

    model: Model
    wanted: Sequence[Variable]
    clock: Clock
    integer: bool
    gap: float
    start: Sequence[tuple[Variable, float]]
    on_solution: Callable[[Floats], object] | None
    on_bound: Callable[[float], None] | None
    interior: bool = False


class Outcome(NamedTuple):
    values: Floats | None  # of the variables asked for; unverified, and None if the solver has no solution
    bound: float  # on the model's optimum, within the solver's tolerances; infinite if it proved none
    finished: bool  # solved to the gap, or found infeasible
    timed_out: bool = False  # ended by its own time limit, which may be earlier than the clock's
