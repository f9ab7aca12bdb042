"""The methods, each described once. Solving, the command line, the pages and the charts all read this table."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Method:
    """How to show a method, where to find it, and which settings it takes.

    ``function`` is ``"module:name"`` of a function that takes a ``Run``. It is text because importing a method
    loads Numba and PuLP, which take most of a second. A method that takes a solver works on the model as the
    paper states it; the others get the full presolve and the pricing kernels.
    """

    label: str
    description: str
    function: str
    color: str = "#8a919e"
    takes_solver: bool = False
    takes_formulation: bool = False

    def load(self) -> Callable[[Any], None]:
        """Import the method's function."""
        module, name = self.function.split(":")
        return getattr(importlib.import_module(module), name)


METHODS = {
    "exact": Method(
        "Exact",
        "Improves the plan and a bound until they meet, which proves the plan best",
        "mkps.methods.exact:exact",
        color="#2e9e6b",
    ),
    "hm": Method(
        "HM",
        "The paper's hybrid method: choose the setups on a relaxed model, then pack each knapsack",
        "mkps.methods.hybrid:hm",
        color="#3b74d9",
        takes_solver=True,
        takes_formulation=True,
    ),
    "ehm": Method(
        "EHM",
        "The paper's enhanced hybrid method: HM with a limit on the families in each knapsack",
        "mkps.methods.hybrid:ehm",
        color="#e8902a",
        takes_solver=True,
        takes_formulation=True,
    ),
    "mip": Method(
        "MIP",
        "The whole model handed to a MIP solver",
        "mkps.methods.mip:mip",
        color="#9a6fdc",
        takes_solver=True,
    ),
    "search": Method(
        "Search",
        "A local search: a good plan quickly, without a proof",
        "mkps.methods.search:search",
        color="#d9609f",
    ),
}


def method_name(method: str) -> str:
    """A method's label. A stored result may name a method that is not registered here."""
    return METHODS[method].label if method in METHODS else method
