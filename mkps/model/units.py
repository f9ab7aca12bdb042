"""An instance's numbers as whole units, and the checks that they pass on the way there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mkps.errors import InputError
from mkps.model.amounts import Flags, Floats, Ints, Scale, to_units
from mkps.model.limits import MAX_VALUE


@dataclass(frozen=True)
class Units:
    """An instance's numbers as whole units, in read-only arrays. All arithmetic on a plan uses these."""

    capacity: Ints  # [knapsack]
    setup_weight: Ints  # [family], the least over the knapsacks open to it
    weight: Ints  # [order], the least over the knapsacks open to it
    setup_cost: Ints  # [family, knapsack], 0 where it cannot go
    profit: Ints  # [order, knapsack], 0 where it cannot go
    family_allowed: Flags  # [family, knapsack]
    order_allowed: Flags  # [order, knapsack]
    weight_scale: Scale
    money_scale: Scale
    max_knapsacks: Ints  # [family], at most the number of knapsacks
    setup_weight_table: Ints | None  # None unless some family's setup weight differs by knapsack
    weight_table: Ints | None  # None unless some order's weight differs by knapsack

    @property
    def weight_in(self) -> Ints:
        """The weight [order, knapsack]. An entry where the order cannot go has no meaning."""
        return _as_table(self.weight, self.weight_table, self.profit.shape)

    @property
    def setup_weight_in(self) -> Ints:
        """The setup weight [family, knapsack]. An entry where the family cannot go has no meaning."""
        return _as_table(self.setup_weight, self.setup_weight_table, self.setup_cost.shape)

    @cached_property
    def best_knapsack(self) -> Ints:
        """[order] where its entry in ``profit`` is highest."""
        return self.profit.argmax(axis=1)


class Describer(NamedTuple):
    """What an error message calls each place in the numbers."""

    knapsacks: Sequence[str]
    families: Sequence[str]
    order: Callable[[int], str]

    def knapsack(self, position: int) -> str:
        return f"knapsack {self.knapsacks[position]}"

    def family(self, position: int) -> str:
        return f"family {self.families[position]}"


def checked_numbers(
    values: ArrayLike, what: str, count: int, owner: Callable[[int], str], knapsacks: Sequence[str] = ()
) -> Floats:
    """A checked column or, if ``knapsacks`` are named, a table with a column for each. Only a table may hold NaN."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"Every {what} must be a number.") from None
    shapes = [(count,), (count, len(knapsacks))] if len(knapsacks) else [(count,)]
    if array.shape not in shapes:
        wanted = " or ".join(map(str, shapes))
        raise InputError(f"The {what} values have the shape {array.shape}, and should have {wanted}.")
    if what in ("profit", "setup cost") and array.ndim == 1:
        array = np.broadcast_to(array[:, None], shapes[1])
    for wrong, reason in (
        (np.isnan(array) & (array.ndim == 1), "it must be a number"),
        ((array > MAX_VALUE) | (array < -MAX_VALUE), f"the limit is {MAX_VALUE:g}"),
        ((array < 0) & (what != "profit"), "it cannot be negative"),
    ):
        if wrong.any():
            at = tuple(np.argwhere(wrong)[0])
            where = f" in {knapsacks[at[1]]}" if len(at) > 1 else ""
            raise InputError(f"The {what} of {owner(at[0])}{where} is {array[at]:g}: {reason}.")
    return array


def allowed_by(money: Floats, weight: Floats) -> Flags:
    """Where neither the table of money nor the weight says "cannot go there"."""
    return ~np.isnan(money) if weight.ndim == 1 else ~(np.isnan(money) | np.isnan(weight))


def weight_fields(
    capacity: Floats, setup_weight: Floats, weight: Floats, family_allowed: Flags, order_allowed: Flags
) -> dict[str, Any]:
    """The fields of ``Units`` that are measured in weight.

    A table whose rows each hold one value is kept as a column, so that equal data gives equal instances.
    """
    columns = [capacity, _simplest(setup_weight, family_allowed), _simplest(weight, order_allowed)]
    (sizes, setups, orders), scale = to_units(
        columns, "weights and capacities", [None, family_allowed, order_allowed]
    )
    return {
        "capacity": sizes,
        "setup_weight": _least(setups, family_allowed),
        "weight": _least(orders, order_allowed),
        "setup_weight_table": setups if setups.ndim == 2 else None,
        "weight_table": orders if orders.ndim == 2 else None,
        "weight_scale": scale,
    }


def _simplest(weight: Floats, allowed: Flags) -> Floats:
    if weight.ndim == 1:
        return weight
    most = weight.max(axis=1, where=allowed, initial=0)
    if (weight.min(axis=1, where=allowed, initial=np.inf) < most).any():
        return weight
    return np.where(allowed.any(axis=1), most, np.nan_to_num(np.fmin.reduce(weight, axis=1)))


def _least(weight: Ints, allowed: Flags) -> Ints:
    if weight.ndim == 1:
        return weight
    return weight.min(axis=1, where=allowed, initial=weight.max(initial=0)) * allowed.any(axis=1)


def _as_table(column: Ints, table: Ints | None, shape: tuple[int, ...]) -> Ints:
    return np.broadcast_to(column[:, None], shape) if table is None else table
