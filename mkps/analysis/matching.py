"""An earlier plan in the terms of today's data. Orders and knapsacks are matched by name, and lots by quantity."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mkps.book.lots import spread
from mkps.errors import InputError
from mkps.model.amounts import Flags, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance, order_keys
from mkps.model.limits import MAX_VALUE
from mkps.model.origins import Origins, has_lots, whole_order_names
from mkps.model.plan import Plan

Placements = Iterable[tuple[str, str, str]]  # (knapsack, family, order), as a plan iterates
Quantities = dict[tuple[str, str], dict[str, float]]  # of each (family, whole order), by knapsack


class Moves(NamedTuple):
    """What a new plan does with the orders, counted against an earlier plan.

    An order in lots counts once: as dropped if fewer of its pieces are made, and else as moved if a lot moves.
    """

    kept: int
    moved: int
    dropped: int
    added: int

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {what}" for what, count in self._asdict().items())


class EarlierPlan(NamedTuple):
    """For each of an instance's orders, where an earlier plan had it."""

    knapsacks: tuple[str | None, ...]
    assignment: Ints  # -1 also where that knapsack is gone
    gone: tuple[str, ...]  # its orders that the instance does not have

    @property
    def accepted(self) -> Flags:
        return np.array([name is not None for name in self.knapsacks], bool)

    def changes(self, plan: Plan) -> np.ndarray:
        """For each order or lot one of the fields of ``Moves``, or "" if neither plan accepts it."""
        was, now = self.accepted, plan.assignment != NOWHERE
        return np.select([now & (plan.assignment == self.assignment), was & now, was, now], Moves._fields, "")

    def moves(self, plan: Plan) -> Moves:
        return Moves(*(int(flags.sum()) for flags in self._whole_orders(plan, Origins(plan.instance))))

    def moves_text(self, plan: Plan) -> str:
        """The counts of ``moves``, each with how many of its orders are placed in part, or late."""
        origins, placed = Origins(plan.instance), plan.assignment != NOWHERE
        changed = self.changes(plan) != "kept"
        states = {
            "placed in part": origins.any_part(placed) & origins.any_part(~placed),
            "late": origins.any_part(origins.lateness(plan.assignment) > 0),
        }
        texts = []
        for what, orders in zip(Moves._fields, self._whole_orders(plan, origins), strict=True):
            if what == "kept":  # of these, only further lots are a change
                remarks = {"with more lots": orders & origins.any_part(placed & changed)}
            else:
                remarks = {state: orders & flags for state, flags in states.items()}
            said = ", ".join(f"{flags.sum():,} {state}" for state, flags in remarks.items() if flags.any())
            texts.append(f"{orders.sum():,} {what} ({said})" if said else f"{orders.sum():,} {what}")
        return ", ".join(texts)

    def _whole_orders(self, plan: Plan, origins: Origins) -> tuple[Flags, ...]:
        """For each field of ``Moves``, the whole orders that it counts."""
        had, has = (
            np.bincount(
                origins.whole, np.nan_to_num(origins.quantity, nan=1).clip(1e-6) * placed, origins.count
            )
            for placed in (self.accepted, plan.assignment != NOWHERE)
        )
        left = origins.any_part(self.accepted & (self.changes(plan) != "kept"))
        dropped = left & (has < had - 1e-9)
        return (had > 0) & ~left, left & ~dropped, dropped, (had == 0) & (has > 0)


def match(placements: Placements, instance: Instance, source: Instance | None = None) -> EarlierPlan:
    """Where the placements had each of the instance's orders.

    ``source`` is the instance that the placements belong to, which a plan knows itself.
    """
    source = placements.instance if isinstance(placements, Plan) else source
    planned = {(family, order): knapsack for knapsack, family, order in placements}
    if source is not None and _lots_differ(source, instance):
        return _match_quantities(_quantities(planned, source), instance)
    knapsacks = [planned.pop(key, None) for key in order_keys(instance)]
    return _earlier(instance, knapsacks, planned)


def match_rows(rows: Iterable[Sequence[Any]], instance: Instance) -> EarlierPlan:
    """Rows of knapsack, family and order, with or without the quantity that is made there."""
    rows = list(rows)
    if not all(not isinstance(row, str) and len(row) in (3, 4) for row in rows):
        raise InputError("The current plan must be a plan, or (knapsack, family, order) for each order.")
    if not has_lots(instance) or all(len(row) == 3 for row in rows):
        return match((tuple(row[:3]) for row in rows), instance)
    made: Quantities = defaultdict(lambda: defaultdict(float))
    for knapsack, family, order, *quantity in rows:
        made[family, order][knapsack] += next(filter(None, quantity), MAX_VALUE)
    return _match_quantities(made, instance)


def _match_quantities(quantities: Quantities, instance: Instance) -> EarlierPlan:
    """Give each order's lots to the knapsacks that made so many of its pieces.

    Where the order has become smaller, its earliest pieces are the ones that are gone.
    """
    origins, parts_of = Origins(instance), defaultdict(list)
    for j, (i, order) in enumerate(zip(instance.family_of.tolist(), origins.names, strict=True)):
        parts_of[instance.families[i], order].append(j)
    step = dict(zip(instance.knapsacks, origins.step.tolist(), strict=True))
    knapsacks: list[str | None] = [None] * len(instance.orders)
    for key in quantities.keys() & parts_of.keys():
        names = sorted(quantities[key], key=lambda name: -step.get(name, -1))
        wanted = [quantities[key][name] for name in names]
        sizes = np.nan_to_num(origins.quantity[parts_of[key]], nan=1).tolist()
        targets = spread(sizes, dict(enumerate(wanted))) or _nearest_spread(sizes, wanted)
        for j, target in zip(parts_of[key], targets, strict=True):
            knapsacks[j] = None if target == NOWHERE else names[target]
    return _earlier(instance, knapsacks, [key for key in quantities if key not in parts_of])


def orders_named(instance: Instance, family: str, order: str) -> list[int]:
    """The position of the order, or those of all its lots."""
    members = instance.orders_of(instance.family_index(family))
    names = whole_order_names(instance) if has_lots(instance) else instance.orders
    return [j for j in members if names[j] == order] or [instance.order_index(family, order)]


def _earlier(instance: Instance, knapsacks: list[str | None], gone: Iterable[tuple[str, str]]) -> EarlierPlan:
    position: dict[str | None, int] = {name: t for t, name in enumerate(instance.knapsacks)}
    assignment = np.array([position.get(name, NOWHERE) for name in knapsacks], np.int64)
    return EarlierPlan(tuple(knapsacks), assignment, tuple(order for _, order in gone))


def _lots_differ(old: Instance, new: Instance) -> bool:
    if not (has_lots(old) or has_lots(new)):
        return False
    return old.orders != new.orders or not np.array_equal(Origins(old).quantity, Origins(new).quantity, True)


def _quantities(planned: dict[tuple[str, str], str], instance: Instance) -> Quantities:
    origins = Origins(instance)
    made: Quantities = defaultdict(lambda: defaultdict(float))
    pieces = np.nan_to_num(origins.quantity, nan=1).tolist()
    for key, order, quantity in zip(order_keys(instance), origins.names, pieces, strict=True):
        if key in planned:
            made[key[0], order][planned[key]] += quantity
    return made


def _nearest_spread(sizes: list[float], wanted: list[float]) -> list[int]:
    """As ``spread``, for quantities that the lots do not add up to: each lot goes where it still fits."""
    if len(sizes) == 1:
        return [int(np.argmax(wanted))]
    targets, wanted = [NOWHERE] * len(sizes), list(wanted)
    for part in sorted(range(len(sizes)), key=lambda part: -sizes[part]):
        targets[part] = next((at for at, need in enumerate(wanted) if need >= sizes[part] - 1e-9), NOWHERE)
        if targets[part] != NOWHERE:
            wanted[targets[part]] -= sizes[part]
    return targets
