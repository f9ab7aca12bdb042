"""One cooling of a draft: its temperature and the price of faults, from hot to cold."""

import math
import random

import numpy as np

from mkps.scheduling.kernels.annealing import REPEATS, anneal
from mkps.scheduling.kernels.edits import STEPPED_DOUBT
from mkps.scheduling.problem import Sequences
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.heat import Heat
from mkps.scheduling.search.moves import choices_for, write_menu

# Shares of a cooling, at which: its start is forgotten, overtime is rounded to whole shifts, faults are no longer
# wanted, and the temperature falls to nothing.
_MELTED, _ROUNDED, _FAULTLESS, _QUENCHED = 0.2, 0.6, 0.8, 0.95
# The share of all work that may be at fault at first. A few faults let orders pass each other; many cannot be mended.
_FAULT_SHARE = 0.01
_STEERING = 3  # how fast the price follows the faults. Much faster, and it swings
_LEAST_BOOST, _MOST_FIRST_BOOST = 0.5, 8.0
_PREMIUM = 4  # on half a shift at the end, so that shifts are nearly whole by the time that they are rounded
_MOVES_PER_MENU = 20_000


class Annealer:
    def __init__(self, draft: Draft, seed: int) -> None:
        self.draft, self.choices, self._random = draft, choices_for(draft, seed), random.Random(seed)
        is_smooth = (draft.problem.late_step == 1).all() and (draft.lines.machines["stretch"] < 1.01).all()
        self._doubt = 0.0 if is_smooth else STEPPED_DOUBT
        self._first_boost, self._since_menu = 1.0, _MOVES_PER_MENU

    def begin(self, heat: Heat) -> None:
        self._heat, self._boost, self._progress, self._reported_cost = heat, self._first_boost, 0.0, np.inf
        prices = self.draft.prices
        prices["saved_cost"], prices["doubt"], prices["allows_parts"] = np.inf, self._doubt, True
        self.draft.price_faults(heat.fault_price * self._boost)

    def advance(self, progress: float, moves: int) -> None:
        """Try so many moves, at this share of the way from hot to cold."""
        draft, heat = self.draft, self._heat
        if self._progress < _MELTED <= progress:
            draft.prices["saved_cost"] = np.inf
        if self._progress < _ROUNDED <= progress:
            self._round_overtime()
        draft.prices["premium"] = _PREMIUM * progress**2
        self._steer_faults(progress)
        self._progress = progress
        if self._since_menu >= _MOVES_PER_MENU:
            write_menu(self.choices, draft.problem, self._random)
            self._since_menu = 0
        self._since_menu += moves
        quench = min(max((1 - progress) / (1 - _QUENCHED), 0.02), 1)
        temperature = heat.first * (heat.last / heat.first) ** progress * quench
        anneal(draft.lines, self.choices, max(1, moves // REPEATS), temperature)

    def best(self) -> Sequences | None:
        """The best schedule of this cooling."""
        if self.draft.prices["saved_cost"] == np.inf:
            return None
        rows = zip(self.choices.saved, self.draft.lines.machines["saved_size"], strict=True)
        orders = tuple(tuple(row[:size].tolist()) for row, size in rows)
        return Sequences(orders, tuple(np.flatnonzero(self.draft.shifts["saved"]).tolist()))

    def news(self) -> Sequences | None:
        """The best schedule of this cooling, if it is better than when this was last asked."""
        cost = float(self.draft.prices["saved_cost"])
        if cost >= self._reported_cost:
            return None
        self._reported_cost = cost
        return self.best()

    def _steer_faults(self, progress: float) -> None:
        """Raise the price of faults while there are more than are wanted, and lower it while there are fewer."""
        draft, faults = self.draft, self.draft.faults
        wanted = _FAULT_SHARE * draft.mean_run * len(self.choices.kin) * (1 - progress / _FAULTLESS)
        if wanted > 0:
            few = 0.1 * draft.mean_run
            excess = min(max(math.log((faults + few) / (wanted + few)), -1), 1)
        else:
            excess = 1 + 80 * max(0.0, progress - 0.9) if faults else 0
        change = math.exp(_STEERING * excess * max(progress - self._progress, 0.1 if progress == 1 else 0.01))
        self._boost = min(max(self._boost * change, _LEAST_BOOST), 2.0**30)
        if progress < 0.5:
            self._first_boost = min(self._boost, _MOST_FIRST_BOOST)
        draft.price_faults(self._heat.fault_price * self._boost)

    def _round_overtime(self) -> None:
        draft = self.draft
        draft.prices["allows_parts"] = False
        if len(draft.shifts):
            is_open = 2 * draft.shifts["open"] > draft.shifts["length"]
            draft.load(draft.sequences()._replace(overtime=tuple(np.flatnonzero(is_open).tolist())))
