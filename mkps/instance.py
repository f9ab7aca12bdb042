"""The data of one problem: immutable, exact, and checked when built."""

import copy
import dataclasses
import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mkps.amounts import Flags, Floats, Ints, Scale, to_units
from mkps.errors import InputError
from mkps.limits import MAX_VALUE, check_size
from mkps.rules import Rule


@dataclass(frozen=True)
class Units:
    """An instance's numbers as whole units, in read-only arrays. All arithmetic on a plan uses these."""

    capacity: Ints  # [knapsack]
    setup_weight: Ints  # [family]
    weight: Ints  # [order]
    setup_cost: Ints  # [family, knapsack], 0 where it cannot go
    profit: Ints  # [order, knapsack], 0 where it cannot go
    family_allowed: Flags  # [family, knapsack]
    order_allowed: Flags  # [order, knapsack]
    weight_scale: Scale
    money_scale: Scale


class Instance:
    """Knapsacks, families and orders, with the planner's rules.

    ``family_of`` gives each order's family as a position in ``families``. ``profit`` and ``setup_cost`` hold
    one number per order or family, or a row with one per knapsack, where NaN or None means "cannot go
    there". ``extras`` are further text columns of the orders, such as the customer. The instance keeps its
    orders grouped by family, and otherwise in the order given.
    """

    name: str
    knapsacks: tuple[str, ...]
    families: tuple[str, ...]
    orders: tuple[str, ...]
    family_of: Ints
    rules: tuple[Rule, ...]
    rule_targets: tuple[
        tuple[int, int], ...
    ]  # the positions of each rule's family, and of its order or knapsack
    units: Units
    _order_positions: dict[str, dict[str, int]]  # filled in family by family, as they are asked for
    _extras: dict[str, tuple[str, ...]]

    def __init__(
        self,
        *,
        knapsacks: Sequence[str],
        capacity: ArrayLike,
        families: Sequence[str],
        setup_weight: ArrayLike,
        setup_cost: ArrayLike,
        orders: Sequence[str],
        family_of: ArrayLike,
        weight: ArrayLike,
        profit: ArrayLike,
        name: str = "",
        rules: Iterable[Rule] = (),
        extras: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        check_size(len(knapsacks), len(families), len(orders))
        if not len(knapsacks):
            raise InputError("There is no knapsack: give at least one, with its capacity.")
        owner = _owners(family_of, len(orders), len(families))
        _check_names(knapsacks, families, orders, owner)
        grouped = np.argsort(owner, kind="stable")

        def order(j: int) -> str:
            return f"order {orders[j]} of {families[owner[j]]}"

        weights = _numbers(weight, "weight", len(orders), order)[grouped]
        sizes = _sizes(knapsacks, capacity, families, setup_weight, weights)
        costs = _numbers(
            setup_cost, "setup cost", len(families), lambda i: f"family {families[i]}", knapsacks
        )
        profits = _numbers(profit, "profit", len(orders), order, knapsacks)[grouped]
        money, money_scale = to_units([np.nan_to_num(costs), np.nan_to_num(profits)], "profits and costs")
        units = Units(
            setup_cost=money[0],
            profit=money[1],
            family_allowed=~np.isnan(costs),
            order_allowed=~np.isnan(profits),
            money_scale=money_scale,
            **sizes,
        )
        for column, cells in (extras or {}).items():
            if len(cells) != len(orders):
                raise InputError(f"Column {column} has {len(cells)} values for {len(orders)} orders.")
        positions = grouped.tolist()
        self.__setstate__({
            "name": str(name),
            "knapsacks": tuple(map(str, knapsacks)),
            "families": tuple(map(str, families)),
            "orders": tuple(str(orders[j]) for j in positions),
            "family_of": owner[grouped],
            "units": units,
            "_order_positions": {},
            "_extras": {key: tuple(str(cells[j]) for j in positions) for key, cells in (extras or {}).items()},
        })  # fmt: skip
        self.__dict__.update(self._resolved(rules))

    @property
    def capacity(self) -> Floats:
        return self.units.weight_scale.values(self.units.capacity)

    @property
    def setup_weight(self) -> Floats:
        return self.units.weight_scale.values(self.units.setup_weight)

    @property
    def weight(self) -> Floats:
        return self.units.weight_scale.values(self.units.weight)

    @property
    def setup_cost(self) -> Floats:
        """A new array [family, knapsack], NaN where the family cannot go."""
        return np.where(
            self.units.family_allowed, self.units.money_scale.values(self.units.setup_cost), np.nan
        )

    @property
    def profit(self) -> Floats:
        """A new array [order, knapsack], NaN where the order cannot go."""
        return np.where(self.units.order_allowed, self.units.money_scale.values(self.units.profit), np.nan)

    @property
    def extras(self) -> Mapping[str, tuple[str, ...]]:
        return MappingProxyType(self._extras)

    def orders_of(self, family: int) -> range:
        """The positions in ``orders`` of the family at this position."""
        return range(*np.searchsorted(self.family_of, [family, family + 1]))

    def knapsack_index(self, name: str) -> int:
        if name not in self.knapsacks:
            raise InputError(f"There is no knapsack {name}.")
        return self.knapsacks.index(name)

    def family_index(self, name: str) -> int:
        if name not in self._family_positions:
            raise InputError(f"There is no family {name}.")
        return self._family_positions[name]

    def order_index(self, family: str, order: str) -> int:
        if family not in self._order_positions:
            self._order_positions[family] = {
                self.orders[j]: j for j in self.orders_of(self.family_index(family))
            }
        if order not in self._order_positions[family]:
            raise InputError(f"Family {family} has no order {order}.")
        return self._order_positions[family][order]

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        if changes.keys() <= {"name", "rules", "capacity", "setup_weight"}:  # shares the large arrays
            twin, units = copy.copy(self), self.units
            if changes.keys() & {"capacity", "setup_weight"}:
                capacity = changes.get("capacity", self.capacity)
                setup_weight = changes.get("setup_weight", self.setup_weight)
                sizes = _sizes(self.knapsacks, capacity, self.families, setup_weight, self.weight)
                units = dataclasses.replace(units, **sizes)
            twin.__dict__.pop("fingerprint", None)
            rules = self._resolved(changes.get("rules", self.rules))
            twin.__setstate__({"name": str(changes.get("name", self.name)), "units": units} | rules)
            return twin
        fields = "knapsacks capacity families setup_weight setup_cost orders family_of weight profit name rules extras"
        return Instance(
            **{key: getattr(self, key) for key in fields.split() if key not in changes}, **changes
        )

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two instances exactly when all but their ``name`` is."""
        words = [self.knapsacks, self.families, self.orders, self._extras, [astuple(r) for r in self.rules]]
        digest = hashlib.sha256(json.dumps(words, sort_keys=True).encode())
        for part in (self.family_of, *vars(self.units).values()):
            digest.update(np.ascontiguousarray(part.decimals if isinstance(part, Scale) else part).data)
        return digest.hexdigest()

    @cached_property
    def _family_positions(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.families)}

    def _resolved(self, rules: Iterable[Rule]) -> dict[str, Any]:
        """The attributes that hold these rules."""
        distinct, targets = tuple(dict.fromkeys(rules)), []
        for rule in distinct:
            try:
                family = self.family_index(rule.family)
                if rule.order is None:
                    targets.append((family, self.knapsack_index(str(rule.knapsack))))
                else:
                    targets.append((family, self.order_index(rule.family, rule.order)))
            except InputError as error:
                raise InputError(f'The rule "{rule}" cannot be used. {error}') from None
        return {"rules": distinct, "rule_targets": tuple(targets)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for part in (self.family_of, *vars(self.units).values()):
            if isinstance(part, np.ndarray):
                part.flags.writeable = False

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError("An instance is immutable: use replace().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        counts = f"{len(self.knapsacks)} knapsacks, {len(self.families)} families, {len(self.orders)} orders"
        return f"<Instance {self.name!r}: {counts}>"


def _owners(family_of: ArrayLike, orders: int, families: int) -> Ints:
    owner = np.asarray(family_of)
    if owner.shape != (orders,) or (
        orders and (owner.dtype.kind not in "iu" or not 0 <= owner.min() <= owner.max() < families)
    ):
        raise InputError("family_of must give each order the position of one of the families.")
    return owner.astype(np.int64)


def _check_names(
    knapsacks: Sequence[str], families: Sequence[str], orders: Sequence[str], owner: Ints
) -> None:
    for what, names in (("knapsack", knapsacks), ("family", families), ("order", orders)):
        for position, name in enumerate(names, 1):
            if not isinstance(name, str) or not name.strip():
                raise InputError(f"The name of {what} number {position} must be some text, not {name!r}.")
        if len(set(names)) < len(names):
            groups = owner.tolist() if what == "order" else [0] * len(names)
            (name, group), count = Counter(zip(names, groups, strict=True)).most_common(1)[0]
            if count > 1:
                where = f" in family {families[group]}" if what == "order" else ""
                raise InputError(f"The {what} {name} is there {count} times{where}: give each its own name.")


def _sizes(
    knapsacks: Sequence[str],
    capacity: ArrayLike,
    families: Sequence[str],
    setup_weight: ArrayLike,
    weight: Floats,
) -> dict[str, Any]:
    """The fields of ``Units`` that are measured in weight."""
    capacity = _numbers(capacity, "capacity", len(knapsacks), lambda t: f"knapsack {knapsacks[t]}")
    setup_weight = _numbers(setup_weight, "setup weight", len(families), lambda i: f"family {families[i]}")
    sizes, scale = to_units([capacity, setup_weight, weight], "weights and capacities")
    return {"capacity": sizes[0], "setup_weight": sizes[1], "weight": sizes[2], "weight_scale": scale}


def _numbers(
    values: ArrayLike, what: str, count: int, owner: Callable[[int], str], knapsacks: Sequence[str] = ()
) -> Floats:
    """A checked column, or with ``knapsacks`` a checked table in which NaN is allowed."""
    shape = (count, len(knapsacks)) if len(knapsacks) else (count,)
    try:
        array = np.asarray(values, dtype=np.float64)
        if array.shape == (count,) and len(knapsacks):
            array = np.broadcast_to(array[:, None], shape)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"Every {what} must be a number.") from None
    if array.shape != shape:
        raise InputError(f"The {what} values have the shape {array.shape}, and should have {shape}.")
    for wrong, reason in (
        (np.isnan(array) & (array.ndim == 1), "it must be a number"),
        (np.abs(array) > MAX_VALUE, f"the limit is {MAX_VALUE:g}"),
        ((array < 0) & (what != "profit"), "it cannot be negative"),
    ):
        if wrong.any():
            at = tuple(np.argwhere(wrong)[0])
            where = f" in {knapsacks[at[1]]}" if len(at) > 1 else ""
            raise InputError(f"The {what} of {owner(at[0])}{where} is {array[at]:g}: {reason}.")
    return array
