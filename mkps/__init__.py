"""The Multiple Knapsack Problem with Setup: which orders to accept, and where to run them."""

from mkps.errors import InputError, SolverError
from mkps.generate import generate
from mkps.instance import Instance
from mkps.io.read.load import read
from mkps.io.write.formats import write
from mkps.plan import Plan
from mkps.result import Result
from mkps.rules import Rule
from mkps.solve import solve

__all__ = [
    "InputError",
    "Instance",
    "Plan",
    "Result",
    "Rule",
    "SolverError",
    "generate",
    "read",
    "solve",
    "write",
]
