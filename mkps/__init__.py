"""The Multiple Knapsack Problem with Setup: which orders to accept, and where to run them."""

from mkps.analysis.capacity import capacity_values
from mkps.analysis.changes import Lift, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut, apply_changes
from mkps.analysis.difference import difference
from mkps.analysis.enquiry import enquire
from mkps.analysis.replan import replan
from mkps.analysis.setups import setup_values
from mkps.analysis.sweep import sweep
from mkps.analysis.walkthrough import walk_through
from mkps.analysis.what_if import what_if
from mkps.analysis.why_not import why_not
from mkps.errors import InputError, NoPlanFound, RuleConflict, SolverError
from mkps.generator.generate import generate
from mkps.io.read.load import read
from mkps.io.write.formats import write
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.rules import Rule
from mkps.scheduling.solve import schedule
from mkps.solve import solve

__all__ = [
    "InputError",
    "Instance",
    "Lift",
    "NoPlanFound",
    "Plan",
    "Result",
    "Rule",
    "RuleConflict",
    "SetCapacity",
    "SetMaxKnapsacks",
    "SetSetup",
    "SolverError",
    "TakeOut",
    "apply_changes",
    "capacity_values",
    "difference",
    "enquire",
    "generate",
    "read",
    "replan",
    "schedule",
    "setup_values",
    "solve",
    "sweep",
    "walk_through",
    "what_if",
    "why_not",
    "write",
]
