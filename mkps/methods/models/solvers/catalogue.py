"""The solvers that PuLP finds on this computer."""

import warnings
from functools import cache

import pulp

from mkps.errors import InputError

# Where a solver has several interfaces, the first is the one that tells its bound.
_USUAL_NAMES = {
    "highs": ("HiGHS",),
    "cbc": ("COIN_CMD", "PULP_CBC_CMD"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
    "glpk": ("GLPK_CMD",),
}
# These take no integer variables, or no continuous ones.
_UNSUITED = {"GLOP", "CLARABEL", "CPSAT", "CHOCO_CMD"}


def installed() -> dict[str, str]:
    """PuLP's name for each solver it finds, by our name."""
    found = [name for name in _search()[0] if name.upper() not in _UNSUITED]
    named = {ours: [name for name in theirs if name in found] for ours, theirs in _USUAL_NAMES.items()}
    others = {name.lower(): name for name in found if not any(name in names for names in named.values())}
    return {ours: names[0] for ours, names in named.items() if names} | others


def check_installed(solver: str) -> None:
    """Raise ``InputError`` if the solver cannot be used, with the reason where PuLP gives one."""
    if solver == "highs" or solver in installed():
        return
    hints = [complaint for complaint in _search()[1] if solver in complaint.lower()][:1]
    if solver == "cbc":
        hints.append('With PuLP 4, CBC comes from: pip install "pulp[cbc]"')
    choices = ", ".join(installed())
    raise InputError(" ".join([f"PuLP finds no solver {solver!r} here: choose from {choices}.", *hints]))


@cache
def _search() -> tuple[list[str], list[str]]:
    """The solvers that work, and PuLP's warnings about the rest, such as a licence that has run out."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        found = pulp.listSolvers(onlyAvailable=True)
    return found, [str(warning.message) for warning in caught if warning.category is UserWarning]
