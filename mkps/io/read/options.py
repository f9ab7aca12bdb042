"""What a reader is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mkps.errors import InputError
from mkps.io.read.roles import ROLES, is_role

DATE_ORDERS = ("day-first", "month-first")

QUANTITY_CHOICES = {
    "ignore": "No: both are for the whole order",
    "both": "Multiply weight and profit",
    "weight": "Multiply the weight only",
    "profit": "Multiply the profit only",
}


@dataclass(frozen=True)
class ReadOptions:
    """The answers to what a file leaves open, and the planner's choices. ``mkps.read`` explains each.

    None leaves a choice to the files, or to its default.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    quantity: str | None = None
    capacity: Mapping[str, float | str] | Sequence[float | str] = ()
    sheets: Sequence[str] = ()
    encoding: str | None = None
    dates: str | None = None
    operation: str | None = None
    skip_status: Sequence[str] = ()
    max_knapsacks: int | str | None = None
    late: int | None = None
    late_penalty: float | str | None = None
    early: int | str | None = None
    early_penalty: float | str | None = None
    accept_all: bool | None = None
    lot: float | None = None
    periods: int | None = None
    period: str | None = None
    start: Any = None
    mapping: Any = None
    working_days: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'The decimal mark is "." or ",", not {self.decimal!r}.')
        if self.quantity not in (None, *QUANTITY_CHOICES):
            raise InputError(f"quantity is one of {', '.join(QUANTITY_CHOICES)}, not {self.quantity!r}.")
        if self.dates not in (None, *DATE_ORDERS):
            raise InputError(f"dates is {' or '.join(DATE_ORDERS)}, not {self.dates!r}.")
        for header, role in self.columns.items():
            if not is_role(role):
                raise InputError(f"Column {header} cannot be {role!r}: choose from {', '.join(ROLES)}.")
        for option in ("capacity", "sheets", "skip_status"):
            if isinstance(value := getattr(self, option), str | int | float):
                object.__setattr__(self, option, (value,))
