"""The data of one problem: immutable, exact, and checked when built."""

import copy
import dataclasses
import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mkps.errors import InputError
from mkps.model.amounts import Flags, Floats, Ints, to_units
from mkps.model.fields import FIELDS
from mkps.model.frames import notebook
from mkps.model.goal import Goal
from mkps.model.limits import check_size
from mkps.model.rules import Rule, RuleKind
from mkps.model.units import Describer, Units, allowed_by, checked_numbers, weight_fields

if TYPE_CHECKING:
    from mkps.book import OrderBook

# The arguments that are not among the ``FIELDS``.
_BESIDE_DATA = ("name", "rules", "warnings", "wording", "book", "goal")


class Targets(NamedTuple):
    """The positions that the rules of one kind name, or -1 where that kind names none."""

    family: Ints
    order: Ints
    knapsack: Ints


class Instance:
    """Knapsacks, families and orders, with the planner's rules.

    ``family_of`` gives each order's family as a position in ``families``. ``weight``, ``profit``,
    ``setup_weight`` and ``setup_cost`` hold one number per order or family, or a row with one per knapsack,
    where NaN or None means "cannot go there". ``max_knapsacks`` is how many knapsacks a family may run in,
    for all families or for each; None is any number. ``machines`` and ``periods`` label the knapsacks.
    ``extras`` are further text columns of the orders, such as the customer. ``warnings`` say what in the
    user's files a plan does not respect, and ``book`` leads back to the order book that was compiled, if any.
    ``wording`` holds the user's words for "machine", "period", "family", "weight_unit" and "currency".
    ``goal`` says what the profits stand for: by default the book's goal, or else money.
    The instance keeps its orders grouped by family, and otherwise in the order given.
    """

    name: str
    knapsacks: tuple[str, ...]
    families: tuple[str, ...]
    orders: tuple[str, ...]
    family_of: Ints
    rules: tuple[Rule, ...]
    max_knapsacks: tuple[int | None, ...]
    machines: tuple[str, ...] | None
    periods: tuple[str, ...] | None
    warnings: tuple[str, ...]
    wording: dict[str, str]
    book: "OrderBook | None"
    goal: Goal
    rule_targets: Ints  # [rule, (family, order, knapsack)] as positions, or -1
    rule_kinds: np.ndarray  # [rule] the kind that it acts as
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
        max_knapsacks: int | Sequence[int | None] | None = 1,
        machines: Sequence[str] | None = None,
        periods: Sequence[str] | None = None,
        warnings: Iterable[str] = (),
        wording: Mapping[str, str] | None = None,
        book: "OrderBook | None" = None,
        goal: Goal | None = None,
    ) -> None:
        check_size(len(knapsacks), len(families), len(orders))
        if not len(knapsacks):
            raise InputError("There is no knapsack: give at least one, with its capacity.")
        owner = _owners(family_of, len(orders), len(families))
        _check_names(knapsacks, families, orders, owner)
        positions = np.argsort(owner, kind="stable")
        grouped = slice(None) if (np.diff(owner) >= 0).all() else positions  # a slice copies no large table

        names = Describer(knapsacks, families, lambda j: f"order {orders[j]} of {families[owner[j]]}")
        weights = checked_numbers(weight, "weight", len(orders), names.order, knapsacks)[grouped]
        sizes = checked_numbers(capacity, "capacity", len(knapsacks), names.knapsack)
        setups = checked_numbers(setup_weight, "setup weight", len(families), names.family, knapsacks)
        costs = checked_numbers(setup_cost, "setup cost", len(families), names.family, knapsacks)
        profits = checked_numbers(profit, "profit", len(orders), names.order, knapsacks)[grouped]
        family_allowed, order_allowed = allowed_by(costs, setups), allowed_by(profits, weights)
        weighed = weight_fields(sizes, setups, weights, family_allowed, order_allowed)
        del weights  # as large as the profits, whose conversion is the peak of memory
        money, money_scale = to_units([costs, profits], "profits and costs", [family_allowed, order_allowed])
        limits = _knapsack_limits(max_knapsacks, families)
        units = Units(
            setup_cost=money[0],
            profit=money[1],
            family_allowed=family_allowed,
            order_allowed=order_allowed,
            money_scale=money_scale,
            max_knapsacks=_capped(limits, len(knapsacks)),
            **weighed,
        )
        for column, cells in (extras or {}).items():
            if len(cells) != len(orders):
                raise InputError(f"Column {column} has {len(cells)} values for {len(orders)} orders.")
        rows = positions.tolist()
        self.__setstate__({
            "name": str(name),
            "knapsacks": tuple(map(str, knapsacks)),
            "families": tuple(map(str, families)),
            "orders": tuple(str(orders[j]) for j in rows),
            "family_of": owner[grouped],
            "max_knapsacks": limits,
            "machines": _labels(machines, "machine", knapsacks),
            "periods": _labels(periods, "period", knapsacks),
            "warnings": _sentences(warnings),
            "wording": dict(wording or {}),
            "book": book,
            "goal": goal or (book.goal if book else Goal()),
            "units": units,
            "_order_positions": {},
            "_extras": {key: tuple(str(cells[j]) for j in rows) for key, cells in (extras or {}).items()},
        })  # fmt: skip
        self.__dict__.update(self._resolved(rules))

    @property
    def capacity(self) -> Floats:
        return self.units.weight_scale.values(self.units.capacity)

    @property
    def setup_weight(self) -> Floats:
        """A new array [family] or, if setup weights differ by knapsack, [family, knapsack] as ``setup_cost``."""
        units = self.units
        if units.setup_weight_table is None:
            return units.weight_scale.values(units.setup_weight)
        return np.where(units.family_allowed, units.weight_scale.values(units.setup_weight_table), np.nan)

    @property
    def weight(self) -> Floats:
        """A new array [order] or, if weights differ by knapsack, [order, knapsack] as ``profit``."""
        units = self.units
        if units.weight_table is None:
            return units.weight_scale.values(units.weight)
        return np.where(units.order_allowed, units.weight_scale.values(units.weight_table), np.nan)

    @property
    def weights_differ(self) -> bool:
        """Whether some weight or setup weight depends on the knapsack."""
        return self.units.weight_table is not None or self.units.setup_weight_table is not None

    @property
    def splits(self) -> bool:
        """Whether some family may run in several knapsacks."""
        return bool((self.units.max_knapsacks > 1).any())

    @property
    def has_limits(self) -> bool:
        """Whether some family has another limit than the paper's one knapsack, even if there are no more."""
        return not set(self.max_knapsacks) <= {1}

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

    def ruled(self, *kinds: RuleKind) -> Targets:
        """What the rules of these kinds name."""
        return Targets(*self.rule_targets[np.isin(self.rule_kinds, kinds)].T)

    def orders_of(self, family: int) -> range:
        """The positions in ``orders`` of the family at this position."""
        return range(*np.searchsorted(self.family_of, [family, family + 1]))

    def knapsack_index(self, name: str) -> int:
        if name not in self._knapsack_positions:
            raise InputError(f"There is no knapsack {name}.")
        return self._knapsack_positions[name]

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
        """A copy with some of the constructor's arguments changed. The goal stays, unless another book is given."""
        if changes.get("book") is not None and changes.get("goal") is None:
            changes["goal"] = changes["book"].goal
        light = {*_BESIDE_DATA, "max_knapsacks", "capacity", "setup_weight"}
        if changes.keys() <= light and np.asarray(changes.get("setup_weight", ()), object).ndim == 1:
            return self._sharing_tables(changes)
        names = (*(field.name for field in FIELDS), *_BESIDE_DATA)
        kept = {key: getattr(self, key) for key in names if key not in changes}
        if "max_knapsacks" in kept and len(set(self.max_knapsacks)) <= 1:  # so that the families may change
            kept["max_knapsacks"] = next(iter(self.max_knapsacks), 1)
        return Instance(**kept, **changes)

    def subset(
        self,
        order_positions: Iterable[int] | None = None,
        knapsack_positions: Iterable[int] | None = None,
        **changes: Any,
    ) -> "Instance":
        """A copy with only these orders and knapsacks and the rules that name no others, and with any ``changes``."""
        kept = {"family": np.arange(len(self.families))}
        for what, given, names in (
            ("order", order_positions, self.orders),
            ("knapsack", knapsack_positions, self.knapsacks),
        ):
            kept[what] = np.arange(len(names)) if given is None else np.fromiter(given, np.int64)

        def cut(values: Any, rows: Ints) -> Any:
            if isinstance(values, np.ndarray):
                return values[np.ix_(rows, kept["knapsack"])] if values.ndim == 2 else values[rows]
            if isinstance(values, Mapping):
                return {key: cut(cells, rows) for key, cells in values.items()}
            return None if values is None else [values[at] for at in rows.tolist()]

        _, order, knapsack = self.rule_targets.T
        holds = (order < 0) | np.isin(order, kept["order"])
        holds &= (knapsack < 0) | np.isin(knapsack, kept["knapsack"])
        data = {
            name: cut(getattr(self, name), kept[rows]) for name, rows, *_ in FIELDS if name not in changes
        }
        return self.replace(**data | {"rules": cut(self.rules, np.flatnonzero(holds))} | changes)

    def allowing_only(self, pairs: Flags) -> "Instance":
        """A quick copy for a solver, in which an order can go only where ``pairs`` [order, knapsack] says."""
        twin, allowed = copy.copy(self), self.units.order_allowed & pairs
        twin.__dict__.pop("fingerprint", None)
        units = dataclasses.replace(self.units, order_allowed=allowed, profit=self.units.profit * allowed)
        twin.__setstate__({"units": units})
        return twin

    def _sharing_tables(self, changes: dict[str, Any]) -> "Instance":
        """As ``replace``, for changes that leave the large tables of money as they are."""
        twin, units = copy.copy(self), self.units
        limits = _knapsack_limits(changes.get("max_knapsacks", self.max_knapsacks), self.families)
        fields = {"max_knapsacks": _capped(limits, len(self.knapsacks))}
        if changes.keys() & {"capacity", "setup_weight"}:
            names, setups = Describer(self.knapsacks, self.families, str), self.setup_weight
            if "setup_weight" in changes:
                setups = checked_numbers(changes["setup_weight"], "setup weight", len(setups), names.family)
            capacity = changes.get("capacity", self.capacity)
            capacity = checked_numbers(capacity, "capacity", len(self.knapsacks), names.knapsack)
            fields |= weight_fields(capacity, setups, self.weight, units.family_allowed, units.order_allowed)
        twin.__dict__.pop("fingerprint", None)
        twin.__setstate__({
            "name": str(changes.get("name", self.name)),
            "warnings": _sentences(changes.get("warnings", self.warnings)),
            "wording": dict(changes.get("wording", self.wording) or {}),
            "book": changes.get("book", self.book),
            "goal": changes.get("goal") or self.goal,
            "max_knapsacks": limits,
            "units": dataclasses.replace(units, **fields),  # type: ignore[arg-type]
            **(self._resolved(changes["rules"]) if "rules" in changes else {}),
        })  # fmt: skip
        return twin

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two instances exactly when their data and rules are. ``==`` also compares their goals.

        Stored results carry it. So whatever format version 1 cannot hold counts only where it is used.
        """
        units, rules = self.units, [(r.kind, r.family, r.knapsack, r.order) for r in self.rules]
        words = [self.knapsacks, self.families, self.orders, self._extras, rules]
        digest = hashlib.sha256(json.dumps(words, sort_keys=True).encode())
        for part in (
            self.family_of, units.capacity, units.setup_weight, units.weight, units.setup_cost, units.profit,
            units.family_allowed, units.order_allowed, units.weight_scale.decimals, units.money_scale.decimals,
        ):  # fmt: skip
            digest.update(np.ascontiguousarray(part).data)
        if self.machines or self.periods or self.has_limits:
            digest.update(json.dumps([self.max_knapsacks, self.machines, self.periods]).encode())
        for label, table in ((b"setups", units.setup_weight_table), (b"orders", units.weight_table)):
            if table is not None:
                digest.update(label)
                digest.update(np.ascontiguousarray(table).data)
        return digest.hexdigest()

    @cached_property
    def _knapsack_positions(self) -> dict[str, int]:
        return {name: t for t, name in enumerate(self.knapsacks)}

    @cached_property
    def _family_positions(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.families)}

    def _resolved(self, rules: Iterable[Rule]) -> dict[str, Any]:
        """The attributes that hold these rules."""
        distinct, targets = tuple(dict.fromkeys(rules)), []
        for rule in distinct:
            try:
                family = -1 if rule.kind == "freeze" else self.family_index(rule.family)
                order = -1 if rule.order is None else self.order_index(rule.family, rule.order)
                targets.append(
                    (family, order, -1 if rule.knapsack is None else self.knapsack_index(rule.knapsack))
                )
            except InputError as error:
                raise InputError(f'The rule "{rule}" cannot be used. {error}') from None
        return {
            "rules": distinct,
            "rule_targets": np.array(targets, np.int64).reshape(-1, 3),
            "rule_kinds": np.array([rule.acts_as for rule in distinct], str),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for part in (self.family_of, *vars(self.units).values()):
            if isinstance(part, np.ndarray):
                part.flags.writeable = False

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError("An instance is immutable: use replace().")

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Instance) and self.fingerprint == other.fingerprint and self.goal == other.goal
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def _repr_html_(self) -> str:
        return notebook().instance_html(self)

    def __repr__(self) -> str:
        counts = f"{len(self.knapsacks)} knapsacks, {len(self.families)} families, {len(self.orders)} orders"
        return f"<Instance {self.name!r}: {counts}>"


def order_keys(instance: Instance) -> list[tuple[str, str]]:
    """The family and the name of each order."""
    return list(
        zip((instance.families[i] for i in instance.family_of.tolist()), instance.orders, strict=True)
    )


def _sentences(warnings: Iterable[object]) -> tuple[str, ...]:
    """Each once. One that is text already stays as it is, so that a finding keeps its kind and place."""
    return tuple(dict.fromkeys(text if isinstance(text, str) else str(text) for text in warnings))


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


def _knapsack_limits(given: Any, families: Sequence[str]) -> tuple[int | None, ...]:
    limits = list(given) if np.ndim(given) else [given] * len(families)
    if len(limits) != len(families):
        raise InputError(f"max_knapsacks has {len(limits)} values for {len(families)} families.")
    for family, limit in zip(families, limits, strict=True):
        if limit is not None and (
            isinstance(limit, bool) or not isinstance(limit, int | np.integer) or limit < 1
        ):
            raise InputError(
                f"The max_knapsacks of family {family} is {limit!r}: "
                "it must be a whole number from 1 up, or None for any number."
            )
    return tuple(None if limit is None else int(limit) for limit in limits)


def _capped(limits: Sequence[int | None], knapsacks: int) -> Ints:
    return np.array([min(limit or knapsacks, knapsacks) for limit in limits], np.int64)


def _labels(labels: Sequence[str] | None, what: str, knapsacks: Sequence[str]) -> tuple[str, ...] | None:
    if labels is None:
        return None
    if isinstance(labels, str) or len(labels) != len(knapsacks):
        raise InputError(f"Give a {what} for each of the {len(knapsacks)} knapsacks, or for none.")
    for knapsack, label in zip(knapsacks, labels, strict=True):
        if not isinstance(label, str) or not label.strip():
            raise InputError(f"The {what} of knapsack {knapsack} must be some text, not {label!r}.")
    return tuple(map(str, labels))
