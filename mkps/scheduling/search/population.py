"""Good schedules that differ from each other, and new starts that are made of two of them."""

import random

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.problem import FIRST, Sequences
from mkps.scheduling.timing import Timing

_SIZE = 12  # more keep more variety, and take longer to agree
_ALIKE = 0.2  # two schedules in which a smaller share of the changeovers differ compete for one place
_STALL = 6  # generations without a better best, after which a new population is likelier to find one


class Population:
    def __init__(self, draw: random.Random) -> None:
        self._random = draw
        self._members: list[tuple[Timing, set[tuple[int, ...]]]] = []
        self._offers = self._improved_at = 0

    @property
    def is_founded(self) -> bool:
        return self._offers >= _SIZE and len(self._members) > 1

    @property
    def is_spent(self) -> bool:
        """Whether its best has not improved for a long time."""
        return self._offers - self._improved_at > _STALL * _SIZE

    def add(self, timing: Timing) -> None:
        """Keep a schedule in place of a worse one that is like it, or else of the worst."""
        self._offers += 1
        if not self._members or timing.score.beats(self._members[0][0].score):
            self._improved_at = self._offers
        own, kept = _changeovers(timing), []
        for member, changeovers in self._members:
            if len(own - changeovers) > _ALIKE * len(own):
                kept.append((member, changeovers))
            elif not timing.score.beats(member.score):
                return
        kept.append((timing, own))
        self._members = sorted(kept, key=lambda pair: (pair[0].score.lateness, -pair[0].score.value))[:_SIZE]

    def child(self) -> Sequences:
        """One schedule within a random window of time, and another outside it. It may lack orders and break rules."""
        (inner, _), (outer, _) = self._random.sample(self._members, 2)
        inner_times, outer_times = _times(inner), _times(outer)
        times = np.sort(np.append(inner_times[inner_times > 0], 1))
        width = self._random.uniform(0.2, 0.6)
        begin = self._random.uniform(-width / 2, 1 - width / 2)
        start, stop = (
            times[int(min(max(share, 0), 1) * (len(times) - 1))] for share in (begin, begin + width)
        )
        is_inner = (start <= inner_times) & (inner_times <= stop)
        is_before, is_after = ~is_inner & (outer_times < start), ~is_inner & (outer_times > stop)
        rows = tuple(
            (
                *filter(is_before.__getitem__, outside),
                *filter(is_inner.__getitem__, inside),
                *filter(is_after.__getitem__, outside),
            )
            for inside, outside in zip(inner.sequences.orders, outer.sequences.orders, strict=True)
        )
        overtime = (
            at
            for at, shift in enumerate(inner.problem.overtime)
            if at in (inner if start <= shift.start <= stop else outer).sequences.overtime
        )
        return Sequences(rows, tuple(overtime))


def _times(timing: Timing) -> Ints:
    """When each order ends, but the same for all of a chain, and 0 for one that is first or does not run."""
    times = timing.end.copy()
    for chain in timing.problem.chains:
        times[chain] = 0 if timing.problem.follows[chain[0]] == FIRST else times[chain[0]]
    return times


def _changeovers(timing: Timing) -> set[tuple[int, ...]]:
    firsts, family = np.flatnonzero(timing.changes_family), timing.problem.family
    before = np.where(timing.before[firsts] == FIRST, -1, family[timing.before[firsts] % len(family)])
    return set(zip(timing.machine[firsts].tolist(), before.tolist(), family[firsts].tolist(), strict=True))
