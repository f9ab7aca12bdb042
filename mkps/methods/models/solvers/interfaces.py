"""How each solver takes the gap, and how to learn how it ended and what it proved.

PuLP's own status cannot tell: it says "optimal" for a solver that stopped at its default gap, and PuLP 3 also
for one that ran out of time. So a bound comes from the solver's own model or log, or there is none.
"""

import enum
import inspect
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from mkps.methods.models.solvers.call import ABSOLUTE_GAP, Call
from mkps.methods.models.solvers.modelling import PULP_4

_LOG = "solver.log"
_NUMBER = r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?"


class Ending(enum.Enum):
    SOLVED = enum.auto()  # to the gap that it ran to
    INFEASIBLE = enum.auto()
    LIMIT = enum.auto()  # the time limit, or Stop
    FAILED = enum.auto()


class Report(NamedTuple):
    ending: Ending
    has_values: bool  # the model's variables hold this run's solution
    bound: float = math.inf


class Interface:
    """A solver known only through PuLP. Its solutions are used, but its "optimal" proves only an LP."""

    takes_whole_seconds = True

    def __init__(self, call: Call, seconds: float) -> None:
        self.call, self._began = call, call.clock.elapsed
        self.seconds = max(1, math.floor(seconds)) if self.takes_whole_seconds else seconds
        self.backend: Any = None
        self.answer: Any = None

    @property
    def overran(self) -> bool:
        return self.call.clock.elapsed - self._began >= self.seconds

    def run(self, pulp_name: str) -> Report:
        """Solve, with any files in the working folder."""
        backend = type(pulp.getSolver(pulp_name, msg=False))
        self.backend = backend(msg=False, **self.options(backend))
        # Bare file names, because several of PuLP's interfaces split their command line at every space.
        self.backend.tmpDir = ""
        self.answer = self.call.model.solve(self.backend, **self.solve_options())
        return self.report()

    def options(self, backend: type) -> dict[str, Any]:
        """The keywords for PuLP's class: here, those of the usual ones that it names."""
        usual = {"timeLimit": self.seconds, "gapRel": self.call.gap, "gapAbs": ABSOLUTE_GAP}
        return {key: value for key, value in usual.items() if key in inspect.signature(backend).parameters}

    def solve_options(self) -> dict[str, Any]:
        return {}

    def report(self) -> Report:
        report = self.pulp_report()
        if not self.call.integer:
            return report._replace(bound=self.objective() if report.ending == Ending.SOLVED else math.inf)
        bound = (
            self.backend.findBestBound(self.call.model) if hasattr(self.backend, "findBestBound") else None
        )
        return report if bound is None else report._replace(bound=bound)

    def pulp_report(self) -> Report:
        """How PuLP says it ended. A solver whose time ran out is not believed to have finished."""
        if PULP_4:
            has_values, status = self.answer.has_solution, self.answer.status.name
            solved, infeasible = status in ("Optimal", "GapLimit"), status == "Infeasible"
            timed_out = status == "TimeLimit"
        else:
            status = self.call.model.sol_status
            solved, infeasible = status == pulp.LpSolutionOptimal, self.answer == pulp.LpStatusInfeasible
            has_values, timed_out = solved or status == pulp.LpSolutionIntegerFeasible, False
        if timed_out or self.overran:
            return Report(Ending.LIMIT, has_values)
        if has_values:  # one that stops early with a solution has met some limit of its own, such as the gap
            return Report(Ending.SOLVED if solved or self.call.integer else Ending.FAILED, True)
        return Report(Ending.INFEASIBLE if infeasible else Ending.FAILED, False)

    def objective(self) -> float:
        """The solution's value, raised by what is lost where a solution file keeps eight digits."""
        terms = [(weight, variable.varValue or 0.0) for variable, weight in self.call.model.objective.items()]
        rounded = (abs(weight * value) for weight, value in terms if value not in (0, 1))
        return math.fsum(weight * value for weight, value in terms) + 1e-7 * math.fsum(rounded)


class Gurobi(Interface):
    takes_whole_seconds = False

    def options(self, backend: type) -> dict[str, Any]:
        # By Gurobi's own names, because PuLP 3 drops a gapRel of 0. The dual simplex ends an LP in a vertex.
        own = {"MIPGap": self.call.gap, "MIPGapAbs": ABSOLUTE_GAP} if self.call.integer else {"Method": 1}
        return {"timeLimit": self.seconds, "manageEnv": True} | own

    def solve_options(self) -> dict[str, Any]:
        return {"callback": lambda model, _: self.call.clock.reason and model.terminate()}

    def report(self) -> Report:
        from gurobipy import GRB

        model = self.call.model.solverModel
        ending = {
            GRB.OPTIMAL: Ending.SOLVED,
            GRB.INFEASIBLE: Ending.INFEASIBLE,
            GRB.INF_OR_UNBD: Ending.INFEASIBLE,  # no model of ours is unbounded
            GRB.TIME_LIMIT: Ending.LIMIT,
            GRB.INTERRUPTED: Ending.LIMIT,
        }.get(model.Status, Ending.FAILED)
        if model.IsMIP:
            return Report(ending, model.SolCount > 0, getattr(model, "ObjBound", math.inf))
        return Report(ending, model.SolCount > 0, model.ObjVal if ending == Ending.SOLVED else math.inf)


class Cplex(Interface):
    takes_whole_seconds = False

    def options(self, backend: type) -> dict[str, Any]:
        return {"timeLimit": self.seconds, "gapRel": self.call.gap, "mip": self.call.integer}

    def solve_options(self) -> dict[str, Any]:
        from cplex.callbacks import MIPInfoCallback

        clock = self.call.clock

        class StopWithClock(MIPInfoCallback):
            def __call__(self) -> None:
                if clock.reason:
                    self.abort()

        return {"callback": [StopWithClock]}

    def report(self) -> Report:
        model = self.call.model.solverModel
        solution, status = model.solution, model.solution.status[model.solution.get_status()]
        if status in ("optimal", "MIP_optimal", "optimal_tolerance"):
            ending = Ending.SOLVED
        elif "time_limit" in status or "abort" in status:
            ending = Ending.LIMIT
        elif status.removeprefix("MIP_") in ("infeasible", "infeasible_or_unbounded"):
            return Report(Ending.INFEASIBLE, False)
        else:
            return Report(Ending.FAILED, False)
        if model.get_problem_type() == model.problem_type.LP:
            solved = ending == Ending.SOLVED
            return Report(ending, solved, solution.get_objective_value() if solved else math.inf)
        return Report(ending, not status.endswith("infeasible"), solution.MIP.get_best_objective())


class Scip(Interface):
    takes_whole_seconds = False

    def report(self) -> Report:
        model = self.call.model.solverModel
        ending = {
            "optimal": Ending.SOLVED,
            "gaplimit": Ending.SOLVED,
            "infeasible": Ending.INFEASIBLE,
            "inforunbd": Ending.INFEASIBLE,
            "timelimit": Ending.LIMIT,
        }.get(model.getStatus(), Ending.FAILED)
        return Report(ending, model.getNSols() > 0, model.getDualbound())


class Cbc(Interface):
    takes_whole_seconds = False

    def options(self, backend: type) -> dict[str, Any]:
        return super().options(backend) | {"logPath": _LOG}

    def report(self) -> Report:
        if not self.call.integer:
            return super().report()
        report, log = self.pulp_report(), Path(_LOG).read_text(errors="replace")
        if "Result - Stopped on time" in log:
            report = report._replace(ending=Ending.LIMIT)
        # Some builds print six digits. A lower bound is on the negated objective, which PuLP 4 hands over.
        if stated := re.search(rf"^(Upper|Lower) bound:\s+({_NUMBER})\s*$", log, re.MULTILINE):
            bound = float(stated[2]) * (1 if stated[1] == "Upper" else -1)
            return report._replace(bound=bound + 1e-5 * abs(bound) + 1e-3)
        if report.ending == Ending.SOLVED and "Result - Optimal solution found" in log:
            # It may have pruned by the gap, which it takes as a share of the bound.
            objective, gap = self.objective(), self.call.gap
            return report._replace(bound=objective + abs(objective) * gap / (1 - gap))
        return report


class Glpk(Interface):
    def options(self, backend: type) -> dict[str, Any]:
        return {"timeLimit": self.seconds, "options": ["--mipgap", repr(float(self.call.gap)), "--log", _LOG]}

    def report(self) -> Report:
        has_values, log = self.pulp_report().has_values, Path(_LOG).read_text(errors="replace")
        if re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
            return Report(Ending.INFEASIBLE, False)
        optimal = "INTEGER OPTIMAL SOLUTION FOUND" if self.call.integer else "OPTIMAL (LP )?SOLUTION FOUND"
        if has_values and re.search(optimal, log):
            ending, bound = Ending.SOLVED, self.objective()
        elif "TIME LIMIT EXCEEDED" in log or "GAP TOLERANCE REACHED" in log:
            stated = re.findall(rf"^\+.*<=\s+({_NUMBER})\s", log, re.MULTILINE)
            ending = Ending.LIMIT if "TIME LIMIT EXCEEDED" in log else Ending.SOLVED
            bound = float(stated[-1]) if stated else math.inf
        else:
            return Report(Ending.FAILED, False)
        # It prunes a node that is within one part in ten million of its best solution.
        return Report(ending, has_values, bound + 1.1e-7 * (1 + abs(bound)))


INTERFACES: dict[str, type[Interface]] = {
    "GUROBI": Gurobi,
    "CPLEX_PY": Cplex,
    "SCIP_PY": Scip,
    "COIN_CMD": Cbc,
    "PULP_CBC_CMD": Cbc,
    "GLPK_CMD": Glpk,
}
