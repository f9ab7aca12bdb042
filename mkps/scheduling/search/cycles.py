"""The search as a whole: a first schedule, then coolings of growing length, each finished by single moves."""

import random
from collections.abc import Generator, Iterator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Ints
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import FREE, Score, Sequences
from mkps.scheduling.search.annealer import Annealer, Heat
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.population import Population
from mkps.scheduling.timing import Timing
from mkps.scheduling.working_time import NEVER

Steps = Iterator[None]
_SLICE_SECONDS = 0.01
_LEAST_SLICES = 16
_OFFER_SECONDS = 0.2
_FIRST = 2e-5
_LONG = 1e-4
_GROWTH = 5
_WARMTH = 1.0
_W = 1
_W2 = 1.0
_WP = 0.4
_HOT = 0.4
_COLD = 0.05
_FP = 1
_RATE = 1.8
_MEMBER = 4e-6
_MEMBERS = 60
_ROOM = 5
_CHILD = 0.5
_CW0 = 0.4
_CW1 = 0.9
_NOTABLE = 1e-4
_MOST_PASSES = 50
_PLACED_AT_ONCE = 32


class Search:
    def __init__(self, incumbent: Incumbent, clock: Clock, seed: int = 0) -> None:
        self.incumbent, self.clock, self.problem = incumbent, clock, incumbent.problem
        self.draft = Draft(self.problem)
        self._seed, self._random = seed, random.Random(seed)
        self._moves_per_second = 1e6
        self._polish_seconds = 0.0
        self._polished: Timing | None = None
        self._noted: Score | None = None
        self._start: Sequences | None = None

    def begin(self, start: Sequences | None = None) -> None:
        """Offer the start, completed, and the orders by due date."""
        draft, problem = self.draft, self.problem
        if start is not None:
            self._offer(start)
        everything = draft.in_turn(range(problem.orders))
        draft.dispatch(everything)
        self._offer(draft.sequences())
        if self.incumbent.best is None:
            draft.load(Sequences(((),) * problem.machines, tuple(range(len(problem.overtime)))))
            draft.dispatch(everything[problem.required[everything]])
            self._offer(draft.sequences())
        self._start = start

    def _repair(self, start: Sequences) -> Steps:
        """Load the start, add the orders that it lacks, and move or reject those that break a rule."""
        draft, problem = self.draft, self.problem
        draft.load_strictly(start)
        before = Timing(problem, draft.sequences()).before
        is_loose = draft.is_out | ((problem.follows != FREE) & (problem.follows != before))
        broken = {order for chain in draft.chains if is_loose[chain].any() for order in chain}
        kept = (tuple(order for order in row if order not in broken) for row in draft.sequences().orders)
        draft.load(Sequences(tuple(kept), start.overtime))
        yield from self._place(
            draft.in_turn(np.flatnonzero(draft.is_out & problem.required & (problem.follows < 0)))
        )
        yield from self._descend()
        self._offer(draft.sequences())

    def steps(self) -> Steps:
        """Improve the best schedule, a few milliseconds at a time."""
        if self._start is not None:
            yield from self._repair(self._start)
        elif self.incumbent.best is not None:
            self.draft.load(self.incumbent.best.sequences)
        else:
            self.draft.load(Sequences(((),) * self.problem.machines))
            self.draft.dispatch(self.draft.in_turn(range(self.problem.orders)))
        annealer = Annealer(self.draft, self._seed)
        if not len(annealer.choices.kin):
            yield from self.polish()
            return
        self._annealer, size = annealer, len(annealer.choices.kin)
        seconds = _FIRST * size + 0.005
        if self._start is not None and self.draft.faults:
            yield from self._improve(self.draft.sequences(), seconds, 0.1)
        member_seconds = _MEMBER * size**2 + 0.002
        breeds = member_seconds * _MEMBERS < _ROOM * self.clock.remaining
        if breeds:
            member_seconds = min(member_seconds, self.clock.remaining / _MEMBERS)
        while not breeds or seconds < member_seconds:
            left = min(self.clock.remaining, self.clock.until_stalled) - 1.5 * self._polish_seconds
            if left < 3 * seconds:
                seconds = max(0.98 * left, _FIRST * size)
            yield from self._improve(self._best_so_far(), seconds, _WARMTH)
            seconds *= _GROWTH
        while True:
            population = Population(self.draft.chains, self._random)
            while not population.is_spent:
                if population.is_founded:
                    start, seconds, warmth = (
                        population.child(),
                        _CHILD * member_seconds,
                        self._random.uniform(_CW0, _CW1),
                    )
                else:
                    start, seconds, warmth = self._scrambled(), member_seconds, 1.0
                if (found := (yield from self._improve(start, seconds, warmth))) is not None:
                    population.add(found)

    def _scrambled(self) -> Sequences:
        """The orders by dates with much noise. A cooling keeps the broad shape of its start, so each needs its own."""
        draft = self.draft
        draft.load(Sequences(((),) * self.problem.machines))
        draft.dispatch(draft.in_turn(range(self.problem.orders), self._random.getrandbits(32)))
        return draft.sequences()

    def _best_so_far(self) -> Sequences:
        best = self.incumbent.best
        return self.draft.sequences() if best is None else best.sequences

    def _improve(
        self, start: Sequences, seconds: float, warmth: float
    ) -> Generator[None, None, Timing | None]:
        draft, problem, best = self.draft, self.problem, self.incumbent.best
        if not problem.late_weight.any():
            return (yield from self._anneal(start, seconds, warmth))
        if best is None or best.score.lateness > self.incumbent.least_lateness:
            draft.set_goal(_W * draft.value_swing, problem.latest)
            found = yield from self._anneal(start, 0.7 * seconds, warmth)
            best = self.incumbent.best
            if found is None or best is None or found.score.lateness > best.score.lateness:
                return found
            best, start, seconds, warmth = found, found.sequences, 0.3 * seconds, _W2
        ends = np.where(problem.late_weight > 0, problem.due + best.late_steps * problem.late_step, NEVER)
        draft.set_goal(0.0, np.minimum(problem.latest, ends[:, None]))
        return (yield from self._anneal(start, seconds, warmth))

    def _anneal(
        self, start: Sequences, seconds: float, warmth: float
    ) -> Generator[None, None, Timing | None]:
        draft, annealer = self.draft, self._annealer
        draft.load(start)
        heat = self._heat()
        draft.price_faults(heat.fault_price)
        yield from self._place(
            np.flatnonzero(draft.is_out & self.problem.required & (self.problem.follows < 0))
        )
        yield from self._cool(
            annealer, heat._replace(first=heat.last * (heat.first / heat.last) ** warmth), seconds
        )
        if (found := annealer.best()) is None:
            return None
        began, timing, best = self.clock.elapsed, Timing(self.problem, found), self.incumbent.best
        if best is None or timing.score.beats(best.score):
            self._offer(found)
        yield from self.polish()
        self._polish_seconds = self.clock.elapsed - began
        return timing

    def _cool(self, annealer: Annealer, heat: Heat, seconds: float) -> Steps:
        clock = self.clock
        annealer.begin(heat)
        began = offered = clock.elapsed
        while (progress := (clock.elapsed - began) / seconds) < 1:
            now = clock.elapsed
            moves = int(self._moves_per_second * min(_SLICE_SECONDS, seconds / _LEAST_SLICES)) + 1000
            annealer.advance(progress, moves)
            self._moves_per_second += 0.3 * (
                min(moves / (clock.elapsed - now + 1e-6), 4 * self._moves_per_second) - self._moves_per_second
            )
            if clock.elapsed - offered > _OFFER_SECONDS + 1e-5 * self.problem.orders:
                if (found := annealer.news()) is not None:
                    self._offer(found)
                offered = clock.elapsed
            yield
        for _ in range(12):
            if annealer.best() is not None and not self.draft.faults:
                break
            annealer.advance(1.0, 1000 + 20 * self.problem.orders)
            yield

    def _heat(self) -> Heat:
        draft, problem = self.draft, self.problem
        timing = self.incumbent.best or Timing(problem, draft.sequences())
        optional = ~problem.required & draft.can_run.any(axis=1)
        profit = float(np.abs(problem.profit[optional].max(axis=1)).sum()) / problem.orders
        changeover = timing.changeover_cost.sum() / max(1, timing.changes_family.sum())
        late_price = draft.lines.jobs["late_price"][0, :-2]
        per_run = late_price * np.maximum(1, draft.mean_run / problem.late_step)
        late = float((per_run * (0.1 + 0.9 * (timing.late_steps > 0))).mean())
        # A tick saved at an order is saved for each late order after it, about half of those on its machine.
        per_tick = late_price / (problem.late_step * draft.lines.machines["pace"].mean())
        waits = sum(
            int(
                (
                    np.diff(timing.worked[list(row)])
                    > (timing.run_time + timing.changeover_time)[list(row[1:])]
                ).sum()
            )
            for row in timing.sequences.orders
        )
        rate = per_tick[timing.late_steps > 0].sum() / (problem.machines + waits) / 2
        changeover += _RATE * rate * timing.changeover_time.sum() / max(1, timing.changes_family.sum())
        scale = max(_WP * profit, changeover, late) + 1e-3 * draft.value_swing
        return Heat(_HOT * scale, _COLD * scale, _FP * scale / draft.mean_run)

    def polish(self) -> Steps:
        """Move single orders and shifts of the best schedule until none gains."""
        best, draft = self.incumbent.best, self.draft
        if best is None or best is self._polished:
            return
        draft.load_strictly(best.sequences)
        try:
            yield from self._descend()
        finally:
            self._offer(draft.sequences())
        self._polished = self.incumbent.best

    def _descend(self) -> Steps:
        draft = self.draft
        for _ in range(_MOST_PASSES):
            changed = 0
            for shift in range(len(draft.shifts)):
                changed += draft.toggle_overtime(shift, 0.0 if draft.shifts["open"][shift] else -0.5)
                yield
            is_wanting = (
                draft.is_out | (draft.slots_of_orders("penalty") > 0) | (draft.slots_of_orders("faults") > 0)
            )
            changed += yield from self._place(np.flatnonzero(is_wanting & (self.problem.follows == FREE)))
            if not changed:
                return

    def _place(self, orders: Ints) -> Generator[None, None, int]:
        moved = 0
        for at in range(0, len(orders), _PLACED_AT_ONCE):
            moved += self.draft.place(orders[at : at + _PLACED_AT_ONCE])
            yield
        return moved

    def _offer(self, sequences: Sequences) -> None:
        if self.incumbent.offer(sequences):
            assert self.incumbent.best is not None
            score, noted = self.incumbent.best.score, self._noted
            if (
                noted is None
                or score.lateness < noted.lateness
                or score.value > noted.value + _NOTABLE * abs(noted.value)
            ):
                self._noted = score
                self.clock.note_improvement()
