"""The most profitable selection of items that obeys all the cuts found so far."""

from collections.abc import Generator

import numpy as np

from mkps.methods.kernels.knapsack import WORK
from mkps.methods.kernels.selection import Candidates, Cuts, LeastWeights, Stack, select
from mkps.methods.patterns.decomposition.items import ROUNDING, Cut, ItemsAndBins
from mkps.model.amounts import Flags, Floats, Ints

_TABLE_SIZE = 2_000_000
_MOST_STEPS = 2_000  # in the profit of an average item
_FIRST_WORK = 10_000_000


class Selector:
    """No selection within the cuts earns more than ``bound``.

    ``cuts`` is a list that may grow. It starts with the weights and the cut that bounds the profit best, which also
    get tables that see the loss from items being indivisible. The search decides the surest items first, and starts
    at ``guide`` [item], a fractional selection. It leaves the share ``margin`` of those two cuts unused.
    """

    def __init__(
        self, data: ItemsAndBins, cuts: list[Cut], guide: Floats, bound: int, margin: float = 0.0
    ) -> None:
        self._data, self._shared, self._seen, self._margin, self.bound = data, cuts, 0, margin, bound
        self._sure_profit, free = int(data.profit[data.required].sum()), np.flatnonzero(~data.required)
        profit, value = data.profit[free], cuts[1].value[free]
        gain = profit - _break_price(profit, value, self._room(cuts[1], margin)) * value
        sureness = np.round(np.abs(gain) / (1e-6 * (1 + profit.mean())))
        spread = np.random.RandomState(0).random_sample(len(data.weight))[
            np.searchsorted(-data.weight, -data.weight)
        ]
        self._order = order = free[
            np.lexsort((spread[free], -np.round(np.abs(guide[free] - 0.5), 6), -sureness))
        ]
        weight, profit = data.weight[order], data.profit[order]
        repeats = np.r_[False, (np.diff(weight) == 0) & (np.diff(profit) == 0)]
        self._items = Candidates(profit, guide[order] > 0.5, repeats)
        self._least = _least_weights(profit, np.array([cut.value[order] for cut in cuts[:2]]))
        self._cuts, self._rooms = (
            Cuts(np.empty((len(order), 0)), np.empty(0), np.empty((len(order) + 1, 0))),
            np.empty(0),
        )

    def __len__(self) -> int:
        return len(self._rooms)

    def _add(self, cut: Cut, margin: float) -> None:
        profit, value, room = self._items.profit, cut.value[self._order], self._room(cut, margin)
        price = _break_price(profit, value, room)
        gains = np.r_[np.maximum(profit - price * value, 0), ROUNDING * (profit.sum() + price * cut.most)]
        columns = value[:, None], np.array([price]), gains[::-1].cumsum()[::-1, None]
        self._cuts = Cuts(*(np.concatenate(pair, axis=-1) for pair in zip(self._cuts, columns, strict=True)))
        self._rooms = np.r_[self._rooms, room]

    def forbid(self, items: Flags) -> None:
        """Rule out selecting all of these items."""
        self._add(Cut(items.astype(float), items.sum() - 0.5), 0.0)

    def best(self, least: int) -> Generator[None, None, Flags | None]:
        """The best selection, or None if none earns ``least``. It searches ever wider bands below the bound."""
        for at in range(self._seen, len(self._shared)):
            self._add(self._shared[at], self._margin if at < 2 else 0.0)
        self._seen = len(self._shared)
        count, width, work = len(self._order), 1, _FIRST_WORK
        stack = Stack(
            np.empty((count + 1, len(self._rooms))),
            np.empty(count + 1, np.int64),
            np.zeros(count, bool),
            np.zeros(count, bool),
            self._data.clock.signals,
        )
        stack.room[0] = self._rooms
        while self.bound >= least:
            target, sure = max(least, self.bound - width + 1), self._sure_profit
            stack.signals[WORK] += 20_000
            found, complete = select(
                self._items, self._cuts, self._least, stack, target - sure, self.bound - sure, work
            )
            self._data.clock.check()
            if (
                not complete and not self._margin
            ):  # with a margin, a good selection will do and no bound is owed
                work, width = 2 * work, max(1, width // 4)
            elif found < 0:
                self.bound, width = target - 1, 2 * width
            else:
                self.bound, selected = found + sure, self._data.required.copy()
                selected[self._order] = stack.best
                return selected
            yield
        return None

    def _room(self, cut: Cut, margin: float) -> float:
        """What the cut leaves for the items that are not required."""
        return cut.most * (1 + ROUNDING - margin) - float(cut.value @ self._data.required)


def _break_price(profit: Ints, weight: Floats, room: float) -> float:
    """The profit per weight of the first item that does not fit when the best go first; 0 if all fit."""
    ratio = profit / np.maximum(weight, 1e-30)
    ranked = np.argsort(-ratio, kind="stable")
    return float(np.r_[ratio[ranked], 0][np.searchsorted(weight[ranked].cumsum(), room, "right")])


def _least_weights(profit: Ints, weights: Floats) -> LeastWeights:
    """Tables for these cuts' ``weights`` [cut, item], from the last item back as far as there is room."""
    step = 1 + int(profit.mean()) // _MOST_STEPS
    steps = -(-profit // step)
    sizes = 1 + steps[::-1].cumsum()[::-1]
    sizes[sizes[::-1].cumsum()[::-1] > _TABLE_SIZE] = 0
    start = np.r_[0, sizes.cumsum()]
    tables, later = np.empty((len(weights), start[-1])), np.zeros((len(weights), 1))
    for item in np.flatnonzero(sizes)[::-1]:
        table, own, known = tables[:, start[item] : start[item + 1]], weights[:, [item]], later.shape[1]
        table[:, : steps[item]], table[:, steps[item] :] = own, later + own
        np.minimum(table[:, :known], later, out=table[:, :known])
        later = table
    return LeastWeights(tables, start, step)
