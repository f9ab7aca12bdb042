"""Running a PuLP model. Only this folder knows how PuLP's versions and solvers differ.

modelling.py    building a model in PuLP 3 or 4
sparse.py       a stand-in for PuLP, for writing a model that is too large for it
catalogue.py    which solvers are installed
call.py         what a solver is asked, and what it answers
running.py      ``optimise``, the one way to run a solver
highs.py        HiGHS, which reports solutions and bounds as it goes
others.py       every other solver, run to its end
interfaces.py   how each of those takes the gap, and tells its status and bound
"""

from mkps.methods.models.solvers.call import Outcome
from mkps.methods.models.solvers.catalogue import check_installed, installed
from mkps.methods.models.solvers.modelling import Model, Variable, new_model, weighted
from mkps.methods.models.solvers.running import optimise

__all__ = [
    "Model",
    "Outcome",
    "Variable",
    "check_installed",
    "installed",
    "new_model",
    "optimise",
    "weighted",
]
