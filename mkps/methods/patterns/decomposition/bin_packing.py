"""Packing a selection of items into the bins, or proving that it cannot be done.

When the fillings that waste little enough can all be listed, set partitioning decides. Otherwise a dive in the LP
fills bins until the fillings of those left can be listed. That can find a packing, but it refutes nothing.
"""

import contextlib
import math
from collections.abc import Generator

import numpy as np

from mkps.methods.patterns.decomposition.items import Cut, ItemsAndBins
from mkps.methods.patterns.decomposition.listing import Listed, PackingSteps, Undecided, list_all
from mkps.methods.patterns.decomposition.packing_lp import PackingLp
from mkps.methods.patterns.resumable import Resumable
from mkps.model.amounts import Flags, Floats

_MOST_LISTED, _MOST_LISTED_IN_DIVE = 40_000, 8_000
_MOST_KNOWN = 5_000
_WORK_AFTER_DIVE = 30_000_000
_FILLED_SHARE = 0.15  # of the empty bins are filled in one step of a dive
_EMPTIED_SHARE = 0.3  # of the filled bins are emptied again after a dive has failed
_FAILURES_IN_DIVE = 3  # single fillings in a row that the LP refuses


class BinPacker:
    """``cuts`` is a list that may grow. It starts with the weights, and the cut that bounds the profit best."""

    def __init__(self, data: ItemsAndBins, lp: PackingLp, cuts: list[Cut]) -> None:
        self._data, self._lp, self._cuts, self._random = data, lp, cuts, np.random.RandomState(0)

    def pack(self, items: Flags) -> PackingSteps:
        """A packing of these items, or None if there is none. If it can tell neither, it never ends."""
        whole = np.r_[items, np.ones(len(self._data.capacity), bool)]
        tightest = sorted(self._cuts[1:], key=lambda cut: -(cut.value @ items) / (cut.most + 1e-9))[:3]
        listed = list_all(self._data, whole, tightest, _MOST_LISTED)
        search = Resumable(listed.search(math.inf), self._data.clock) if listed else None
        dives = Resumable(self._dives(whole), self._data.clock)
        short = listed is not None and len(listed.problem.cost) <= _MOST_LISTED_IN_DIVE
        while True:
            task = search if search and (short or search.work < dives.work / 2) else dives
            try:
                task.step()
            except Undecided:
                search = None
            if task.done and (task is dives or search):
                return task.answer
            yield

    def _dives(self, whole: Flags) -> PackingSteps:
        """Dive and search the rest, again and again. After each failure some of the bins are emptied."""
        known, filled, searched = _within(self._lp.fillings, whole), self._lp.fillings[:0], set()
        most = _MOST_LISTED_IN_DIVE
        while True:
            filled, known, listed = yield from self._dive(whole, filled, known, most)
            rest, emptied = whole & ~filled.any(axis=0), _EMPTIED_SHARE
            if not rest[: len(self._data.weight)].any():
                return filled
            if rest.tobytes() in searched:  # the dives are going round in circles
                emptied, most = 1, min(2 * most, _MOST_LISTED)
            elif listed is not None:
                with contextlib.suppress(Undecided):
                    if (packing := (yield from listed.search(_WORK_AFTER_DIVE))) is not None:
                        return np.vstack([filled, packing])
            searched.add(rest.tobytes())
            filled = filled[self._random.random_sample(len(filled)) > emptied]
            # In another order, the known fillings lead the LP to another vertex.
            known = self._random.permutation(known)[:_MOST_KNOWN]
            yield

    def _dive(
        self, whole: Flags, filled: Flags, known: Flags, most: int
    ) -> Generator[None, None, tuple[Flags, Flags, Listed | None]]:
        """Fill more bins as the LP suggests, keeping the rest fractionally packable, until it can be listed.

        Returns the fillings made, the ``known`` ones with some that the LP has found, and the list if it got there.
        """
        data, count = self._data, len(self._data.weight)
        suggested, step, failures, share, listed = filled[:0], 0, 0, _FILLED_SHARE, None
        while failures < _FAILURES_IN_DIVE:
            trial = np.vstack([filled, suggested[:step]])
            rest = whole & ~trial.any(axis=0)
            if not rest[:count].any():
                return trial, known, None
            fractional = None
            if rest[count:].any():
                part, usable = data.part(rest), _within(known, rest)
                lp = PackingLp(part, usable[:, rest])
                fractional = yield from lp.solve(part.required)
            if fractional is not None and fractional.packed:
                fillings = np.zeros((len(lp.fillings), len(rest)), bool)
                fillings[:, rest] = lp.fillings
                used = fractional.shares > 1e-6
                filled, known = trial, np.vstack([known, fillings[len(usable) :][used[len(usable) :]]])
                if (listed := list_all(data, rest, self._cuts[1:2], most)) is not None:
                    break
                suggested = self._suggest(fillings[used], fractional.shares[used])
                share, failures = min(1.5 * share, _FILLED_SHARE), 0
                step = min(len(suggested), math.ceil(share * len(part.capacity)))
            else:
                failures, share = failures + (step == 1), share / 2
                suggested, step = suggested[step == 1 :], (step + 1) // 2
            if not len(suggested):
                break
        return filled, known, listed

    def _suggest(self, fillings: Flags, shares: Floats) -> Flags:
        """Fillings that go together, best first: with large shares, and with few items, which saves small ones."""
        data, count = self._data, len(self._data.weight)
        sizes = np.maximum(fillings.sum(axis=1) - 1, 1)
        score = shares * self._random.uniform(0.7, 1, len(shares)) / sizes**2
        # The LP sees weights rounded down to cells, so a filling may not truly fit.
        fits = fillings[:, :count] @ data.weight <= fillings[:, count:] @ data.capacity
        taken, kept = np.zeros(fillings.shape[1], bool), []
        for at in np.argsort(-score, kind="stable"):
            if fits[at] and not (taken & fillings[at]).any():
                taken |= fillings[at]
                kept.append(at)
        return fillings[kept]


def _within(fillings: Flags, part: Flags) -> Flags:
    return fillings[~(fillings & ~part).any(axis=1)]
