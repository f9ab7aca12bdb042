"""The one way to run a solver."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.models.solvers.call import Call, Outcome
from mkps.methods.models.solvers.catalogue import installed
from mkps.methods.models.solvers.highs import run_highs
from mkps.methods.models.solvers.modelling import Model, Variable
from mkps.methods.models.solvers.others import run_other
from mkps.model.amounts import Floats


def optimise(
    model: Model,
    wanted: Sequence[Variable],
    clock: Clock,
    *,
    solver: str = "highs",
    integer: bool = True,
    gap: float = 0.0,
    start: Sequence[tuple[Variable, float]] = (),
    on_solution: Callable[[Floats], object] | None = None,
    on_bound: Callable[[float], None] | None = None,
    interior: bool = False,
    **highs_options: Any,
) -> Outcome:
    """Maximise the model, or without ``integer`` its LP relaxation, to the relative ``gap`` in the time left.

    Solutions are the values of the ``wanted`` variables. Only HiGHS takes the ``start``, and reports solutions
    and bounds on the way. With ``interior`` it reaches an LP's vertex through the interior, which is quicker on a
    large one. Raises ``SolverError`` if the solver fails or refuses the model.
    """
    clock.check()
    if not len(wanted):
        return Outcome(np.empty(0), 0.0, True)
    call = Call(model, wanted, clock, integer, gap, start, on_solution, on_bound, interior)
    return (
        run_highs(call, highs_options) if solver == "highs" else run_other(call, solver, installed()[solver])
    )
