"""Finding plans by shifting orders and batches. It suits books in which nearly every order is placed."""

import math
from collections.abc import Iterator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.kernels.lagrangian import shifting as cells
from mkps.methods.kernels.lagrangian.shifting import Climate, anneal, place
from mkps.methods.lagrangian.layout import NO_PLAN, LaidOut
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.model.amounts import Ints

WORK_PER_MOVE = 110
_FIRST_HEAT, _LAST_HEAT = 0.25, 0.05  # as shares of the scale
# The prices settle where these shares of the knapsacks overflow. More lets batches move, but is harder to mend.
_FIRST_CROWDING, _LAST_CROWDING = 0.3, 0.03
# Of a usual order's weight, as shares of the scale. A low first price lets few and large batches form.
_LEAST_PRICE, _FIRST_PRICE, _MOST_PRICE = 1e-3, 0.12, 1e4
_SWEEPS_TO_RISE = 500  # a shorter cooling has no time to rise from that price, and begins higher
# As a share of the usual price of overflow. It rewards the moves that free capacity for later ones.
_LOAD_PRICE = 0.6
# How far the logarithm of a price can move in a cooling. Faster prices unsettle the search.
_PRICE_RANGE = 14
# Shares of the work for removing the last overflows: always, and if need be.
_MENDING, _MOST_OVERTIME = 0.15, 0.5
_MOVES_IN_MENDING = 500  # in a sweep
_REPORTS = 50


class Shifter:
    """A search of a subproblem from an assignment, which need not fit or be complete.

    ``scale`` is about what a batch loses in a good plan, in fine units. Temperatures and prices follow it.
    """

    def __init__(self, problem: PairProblem, sub: Subproblem, start: Ints, scale: float, seed: int) -> None:
        self._tables, self._scale = LaidOut(problem, sub), scale
        self._layout = layout = self._tables.layout
        self._unit = scale / max(1.0, float(sub.pairs.weight.mean()))
        self._prices = layout.price[:-1]
        self._prices[:, cells.OVERFLOW] = _FIRST_PRICE * self._unit
        layout.counters[cells.SEED] = seed
        place(layout, self._tables.batches_of(start))
        # A mandatory order is still left out if its family may open no further batch.
        taken = layout.orders[:, cells.OPTIONS] + layout.orders[:, cells.BATCH]
        self._is_stuck = bool((layout.options[taken, cells.WEIGHT] == cells.NONE).any())

    @property
    def best_value(self) -> float:
        """In fine units, or -inf while no plan has fitted."""
        loss = int(self._layout.counters[cells.BEST_LOSS])
        return -math.inf if loss == NO_PLAN else self._tables.ceiling - loss

    @property
    def best(self) -> Ints:
        return self._tables.best()

    def descend(self, work: int, clock: Clock) -> None:
        """Take the moves that gain and fit."""
        if not self._is_stuck:
            self._prices[:] = 0
            self._prices[:, cells.OVERFLOW] = most = 1e9 * self._unit
            orders, cold = len(self._layout.orders), 1e-9 * self._scale
            anneal(self._layout, Climate(work, orders, 0.0, cold, 1.0, 1.0, 1.0, most, most), clock.signals)

    def cool(self, work: int, clock: Clock, share_of_time: float = 1.0) -> Iterator[None]:
        """Anneal once, and yield now and then. It cools faster if it would take more than its share of the time."""
        began, seconds, done, work = clock.work, clock.remaining, 0.0, max(work, 1)
        sweeps = work / (WORK_PER_MOVE * len(self._layout.orders))
        self._prices[:, cells.OVERFLOW] = self._unit * _FIRST_PRICE * min(max(_SWEEPS_TO_RISE / sweeps, 1), 5)
        while not self._is_stuck and done < (1 + _MOST_OVERTIME if self.overflows else 1):
            cooled = done / (1 - _MENDING)
            climate = self._cooling(work, cooled) if cooled < 1 else self._mending(work)
            anneal(self._layout, climate, clock.signals)
            yield
            hurry = 1.08 * (1 - clock.remaining / seconds) / share_of_time if 0 < seconds < math.inf else 0.0
            done = max((clock.work - began) / work, hurry)
            if hurry * work > clock.work - began:  # the prices must keep pace with the shorter cooling
                work = int((clock.work - began) / hurry) + 1

    @property
    def overflows(self) -> bool:
        return bool(self._layout.counters[cells.OVERLOADED])

    def _cooling(self, work: int, done: float) -> Climate:
        orders = len(self._layout.orders)
        crowding = _FIRST_CROWDING * (_LAST_CROWDING / _FIRST_CROWDING) ** done
        step = min(max(_PRICE_RANGE * WORK_PER_MOVE * orders / work, 0.005), 0.2)
        self._prices[:, cells.LOAD] = _LOAD_PRICE * (1 - done) * np.median(self._prices[:, cells.OVERFLOW])
        return Climate(
            work=work // _REPORTS,
            moves=orders,
            focus=0.15,
            temperature=self._scale * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done,
            rise=1 + step * (1 - crowding),
            fall=1 - step * crowding,
            squeeze=1.0,
            least_price=_LEAST_PRICE * self._unit,
            most_price=_MOST_PRICE * self._unit,
        )

    def _mending(self, work: int) -> Climate:
        """Short sweeps around the overflows. No price falls until all fits."""
        moves = min(len(self._layout.orders), _MOVES_IN_MENDING)
        sweeps = _MENDING * work / (WORK_PER_MOVE * moves)
        squeeze = 1.0101 + min(max(0.4 / sweeps, 0.001), 0.05)
        return self._cooling(work, 1.0)._replace(
            moves=moves, focus=0.6, rise=1.03, fall=0.99, squeeze=squeeze
        )
