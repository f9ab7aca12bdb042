"""Running any solver but HiGHS. It reports nothing until it ends, and it may write files."""

import contextlib
import math
import warnings
from collections.abc import Iterator

import numpy as np
import pulp

from mkps.errors import SolverError
from mkps.methods.models.solvers.call import Call, Outcome
from mkps.methods.models.solvers.interfaces import INTERFACES, Ending, Interface
from mkps.process.scratch import in_scratch_folder

_SHARE_OF_TIME = 0.85  # the rest is for handing the model over, and for using the answer


def run_other(call: Call, solver: str, pulp_name: str) -> Outcome:
    """Run the solver that PuLP knows as ``pulp_name``. This changes the process's working folder meanwhile."""
    interface = INTERFACES.get(pulp_name, Interface)(call, max(0.1, _SHARE_OF_TIME * call.clock.remaining))
    try:
        # PuLP 3 deprecates the CBC it bundles, and offers no other.
        with in_scratch_folder(), _relaxed(call), warnings.catch_warnings(action="ignore"):
            report = interface.run(pulp_name)
    except Exception as error:  # each solver's library has its own, for a licence among other things
        if interface.overran:  # PuLP fails on some of the answers that a time limit leaves
            return Outcome(None, math.inf, finished=False, timed_out=True)
        reason = " ".join(str(error).split()) or type(error).__name__
        raise SolverError(
            f"{solver} failed: {reason.rstrip('.')}. Try another solver, or the exact method."
        ) from None
    values = np.array([variable.varValue or 0.0 for variable in call.wanted]) if report.has_values else None
    finished = report.ending in (Ending.SOLVED, Ending.INFEASIBLE)
    usable = report.ending in (Ending.SOLVED, Ending.LIMIT) and math.isfinite(report.bound)
    return Outcome(values, report.bound if usable else math.inf, finished, report.ending == Ending.LIMIT)


@contextlib.contextmanager
def _relaxed(call: Call) -> Iterator[None]:
    """For an LP, make the integer variables continuous: not all of PuLP's interfaces obey ``mip=False``."""
    variables = [] if call.integer else call.model.variables()
    whole = [variable for variable in variables if variable.cat == pulp.LpInteger]
    for variable in whole:
        variable.cat = pulp.LpContinuous
    try:
        yield
    finally:
        for variable in whole:
            variable.cat = pulp.LpInteger
