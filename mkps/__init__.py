"""The Multiple Knapsack Problem with Setup: which orders to accept, and where to run them."""

from mkps.errors import InputError, SolverError
from mkps.generate import generate
from mkps.instance import Instance
from mkps.plan import Plan
from mkps.result import Result
from mkps.rules import Rule

__all__ = ["InputError", "Instance", "Plan", "Result", "Rule", "SolverError", "generate"]
