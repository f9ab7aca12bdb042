"""The LP relaxation of packing items into bins, by column generation.

Rows: each item is covered as often as it is selected, and each bin has one filling at most. An item may stand in
for the next lighter one and a bin for the next smaller one. Those columns change no optimum, but they keep the
duals in order, which saves most of the rounds (Valério de Carvalho's dual cuts).
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.bins import trace_best
from mkps.methods.patterns.decomposition.items import ROUNDING, Cut, ItemsAndBins
from mkps.methods.patterns.linear import WarmLp
from mkps.model.amounts import Flags, Floats

_MOST_ROUNDS = 200
# The price of an item that is selected and not covered, as a multiple of what its weight usually earns.
_UNPACKED_PRICE = 3


class Fractional(NamedTuple):
    selected: Floats  # [item]
    shares: Floats  # [filling]
    cut: Cut  # from the duals
    packed: bool  # whether the fillings cover all that is selected


class PackingLp:
    def __init__(self, data: ItemsAndBins, fillings: Flags | None = None) -> None:
        self._data, items, bins = data, len(data.weight), len(data.capacity)
        self._lp = lp = WarmLp(np.r_[np.zeros(items), np.ones(bins)], data.clock, degenerate=True)
        size = np.abs(data.profit).sum() + 1.0
        self._profit = data.profit * (1e3 * items / size)  # to suit HiGHS's absolute tolerances
        rows = np.arange(items)
        lp.add_columns(self._profit, rows, rows, np.ones(items))
        penalty = _UNPACKED_PRICE * 1e3 * items * (data.weight + 1) / (data.weight + 1.0).sum()
        lp.add_columns(-penalty, rows, rows, -np.ones(items))
        larger = np.r_[rows[:-1], items + np.arange(bins - 1)]
        pairs = np.column_stack([larger, larger + 1]).ravel()
        lp.add_columns(
            np.zeros(len(larger)), 2 * np.arange(len(larger)), pairs, np.tile([1.0, -1.0], len(larger))
        )
        self._first_filling = 2 * items + len(larger)
        self.fillings = np.zeros((0, items + bins), bool)
        if fillings is not None:
            self._add(fillings)

    def solve(self, selected: Flags | None = None) -> Generator[None, None, Fractional | None]:
        """Cover the selected items or find a cut that they break; by default, select for the most profit.

        Returns None if HiGHS fails.
        """
        data, count = self._data, len(self._data.weight)
        least, most = (data.required, np.ones(count, bool)) if selected is None else (selected, selected)
        self._lp.set_column_bounds(np.arange(count), least, most)
        cells, chosen = data.capacity // data.cell, np.empty((len(data.capacity), count), bool)
        for rounds in range(_MOST_ROUNDS + 1):
            if (optimum := self._lp.solve()) is None:
                return None
            yield
            value = np.maximum(optimum.duals[:count], 0)
            table, gain = data.table(value), self._profit - value
            holds = table[0, cells]
            promised = holds.sum() + np.maximum(gain * least, gain * most).sum() - optimum.value
            packed = bool(optimum.shares[count : 2 * count].sum() < 1e-6)
            improving = holds > optimum.duals[count:] + 1e-6
            # A cut is deep enough once it shows half of the shortfall that the LP has now.
            answered = (
                promised < 0.01 if selected is None else packed or value @ least - holds.sum() > promised
            )
            if answered or not improving.any() or rounds == _MOST_ROUNDS:
                break
            trace_best(data.weight // data.cell, table, cells, chosen)
            self._add(np.hstack([chosen, np.eye(len(cells), dtype=bool)])[improving])
        assert optimum is not None
        cut = Cut(value, holds.sum() * (1 + ROUNDING))
        return Fractional(optimum.shares[:count], optimum.shares[self._first_filling :], cut, packed)

    def _add(self, fillings: Flags) -> None:
        self.fillings = np.vstack([self.fillings, fillings])
        rows, sizes = np.nonzero(fillings)[1], fillings.sum(axis=1)
        entries = np.where(rows < len(self._data.weight), -1.0, 1.0)
        self._lp.add_columns(np.zeros(len(sizes)), sizes.cumsum() - sizes, rows, entries)
