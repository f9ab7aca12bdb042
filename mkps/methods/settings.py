"""The choices a solve takes, checked in one place."""

import math
from dataclasses import dataclass
from numbers import Real

from mkps.errors import InputError
from mkps.methods.registry import METHODS

FORMULATIONS = ("compact", "paper")


@dataclass(frozen=True)
class Settings:
    method: str = "exact"
    time_limit: float = 60.0
    gap: float = 0.0
    solver: str = "highs"
    formulation: str = "compact"

    def __post_init__(self) -> None:
        for what, choice, choices in (
            ("method", self.method, METHODS),
            ("formulation", self.formulation, FORMULATIONS),
        ):
            if choice not in choices:
                raise InputError(f"There is no {what} {choice!r}: choose from {', '.join(choices)}.")
        if not isinstance(self.time_limit, Real) or not 0 < self.time_limit < math.inf:
            raise InputError(f"The time limit must be a number of seconds above 0, not {self.time_limit!r}.")
        if not isinstance(self.gap, Real) or not 0 <= self.gap < 1:
            raise InputError(f"The gap must be a fraction from 0 to below 1 (0.01 is 1%), not {self.gap!r}.")
