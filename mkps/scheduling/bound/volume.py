"""The volume algorithm of Barahona and Anbil: it lowers a Lagrangian bound along an average of its slopes."""

from collections.abc import Generator
from typing import Protocol

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Floats

# A bound is raised by this share of all that is summed in it. Each of 100,000 sums in a row errs by 1e-16 of that.
MARGIN = 1e-10
_FIRST_STEP = 0.1  # as a share of the step that would close the gap
_GROW = 1.15  # the step, after a round that agrees with the direction
_SHRINK = 0.7  # and after a run of failures
# These hold in the first stage, and are halved or doubled in each next one.
_SHARE = 0.4  # the most that a round's slope counts in the direction
_FAILURES = 4  # in a run
_LEAST_STEP = 0.002  # ends the stage
_NEW_STAGE = 5  # what the step is then multiplied by


class Relaxation(Protocol):
    lowest: Floats  # the least that each price may be
    scale: Floats  # how fast each price moves

    def evaluate(self, prices: Floats, clock: Clock) -> Generator[None, None, tuple[float, Floats]]:
        """The bound at these prices, and its slope."""


class Volume:
    """``bound`` is the lowest so far, and ``prices`` give it.

    It works in stages. Each averages over more rounds than the one before, which is slower and gets closer.
    """

    def __init__(self, relaxation: Relaxation, prices: Floats) -> None:
        self.relaxation, self.prices, self.bound = relaxation, prices, np.inf
        self.stage = self.rounds = self._failures = 0
        self._step, self._direction = _FIRST_STEP, np.zeros(len(prices))

    def improve(self, gap: float, clock: Clock) -> Generator[None, None, None]:
        """Take one step. ``gap`` is a guess of how far the bound can fall."""
        lowest, scale = self.relaxation.lowest, self.relaxation.scale
        is_free = (self.prices > lowest) | (self._direction < 0)
        move = self._direction * scale * is_free
        length = self._step * gap / max(1e-9, (move * self._direction).sum())
        prices = np.maximum(lowest, self.prices - length * move)
        bound, slope = yield from self.relaxation.evaluate(prices, clock)
        change, most = (slope - self._direction) * is_free, _SHARE / 2**self.stage
        share = -(move * change).sum() / max(1e-9, (change * change * scale).sum())
        self._direction += (slope - self._direction) * (np.clip(share, most / 10, most) if self.rounds else 1)
        self.rounds += 1
        if bound < self.bound:
            self.prices, self.bound, self._failures = prices, bound, 0
            if (slope * move).sum() >= 0:
                self._step = min(2, self._step * _GROW)
        else:
            self._failures += 1
            if self._failures >= _FAILURES << self.stage:
                self._step, self._failures = self._step * _SHRINK, 0
            if self._step < _LEAST_STEP / 2**self.stage:
                self._step, self.stage = self._step * _NEW_STAGE, self.stage + 1
