"""The search as a whole: first schedules, then coolings of growing length, and on small problems a population."""

import math
import random
from collections.abc import Generator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import Score, Sequences
from mkps.scheduling.search import starts
from mkps.scheduling.search.annealer import Annealer
from mkps.scheduling.search.descent import descend, place_missing
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.heat import heat_for, is_rugged
from mkps.scheduling.search.moves import has_batches
from mkps.scheduling.search.population import Population
from mkps.scheduling.timing import Timing
from mkps.scheduling.working_time import NEVER

Steps = Generator[None, None, None]
Cooling = Generator[None, None, Timing | None]

_SLICE_SECONDS, _LEAST_SLICES = 0.01, 16
_OFFER_SECONDS = 0.2
_NOTABLE = 1e-4  # an improvement by a smaller share does not renew the patience
_FIRST_SECONDS = 2e-5  # for each order, of the first cooling
_GROWTH = 5  # from one cooling to the next. Less gives news more often, and leaves less time for the last
_POLISH_SHARE = 0.1  # of a cooling's time, at most
# A cooling with so many seconds for each order can afford to begin hotter, and to forget more of its start.
_LONG_SECONDS, _LONG_WARMTH = 1e-3, 1.25
_GENTLE = 0.5  # the warmth of a cooling after one that found nothing better
# For each pair of orders: in this time a cooling gets near what a longer one would find. Batches take far longer.
_FOUNDER_SECONDS, _FOUNDER_SECONDS_WITH_BATCHES = 4e-6, 6e-5
_LEAST_FOUNDERS = 12  # a population pays if there is time for this many of those
_COOLINGS = 60  # and its founders are cut short until there is time for this many
_CHILD_SHARE = 0.5  # of a founder's time
_CHILD_WARMTH = 0.4, 0.9
# On a rugged problem the founders and a share of the children cool thoroughly: hotter, and so many times as long.
# That finds the right broad shape more often, and the other children then settle the details.
_THOROUGH_SHARE, _THOROUGH_LENGTH = 0.3, 5
_LATENESS_SHARE = 0.7  # of the time, while the lateness may still fall
# A unit of lateness then costs this many swings of value. Far more, and short changeovers no longer lead the way.
_LATENESS_PRICE = 8


class Search:
    """Several may work for one incumbent, each on its own thread."""

    def __init__(self, incumbent: Incumbent, clock: Clock, seed: int = 0) -> None:
        self.incumbent, self.clock, self.problem = incumbent, clock, incumbent.problem
        self.draft, self._seed, self._random = Draft(self.problem), seed, random.Random(seed)
        self._moves_per_second, self._polish_seconds = 5e5, 0.0
        self._is_thorough = False
        self._polished: Timing | None = None
        self._noted: Score | None = None
        self._start: Sequences | None = None

    def begin(self, start: Sequences | None = None) -> None:
        """Offer the start and the schedules that take no search."""
        self._start = start
        if start is not None:
            self._offer(start)
        for sequences in starts.first_schedules(self.draft):
            if not self.draft.faults:
                self._offer(sequences)

    def steps(self) -> Steps:
        """Improve the best schedule, a few milliseconds at a time. It ends only if there is nothing to choose."""
        draft, clock = self.draft, self.clock
        if (self.problem.required & ~draft.can_run.any(axis=1)).any() or not draft.can_run.any():
            return
        if self._start is not None:
            starts.load_without_broken_chains(draft, self._start)
            yield from place_missing(draft)
            yield from self._descend(_POLISH_SHARE * clock.remaining)
        elif self.incumbent.best is not None:
            draft.load(self.incumbent.best.sequences)
        else:
            draft.dispatch(draft.in_turn(draft.dates))
        self._annealer = Annealer(draft, self._seed)
        size = len(self._annealer.choices.kin)
        if not size:
            yield from self.polish()
            return
        per_pair = _FOUNDER_SECONDS_WITH_BATCHES if has_batches(self.problem) else _FOUNDER_SECONDS
        seconds, founder_seconds = _FIRST_SECONDS * size + 0.005, per_pair * size**2 + 0.002
        if self._start is not None and draft.faults:
            yield from self._improve(draft.sequences(), seconds, 0.1)
        if _LEAST_FOUNDERS * founder_seconds > clock.remaining:
            yield from self._cool_ever_longer(seconds, math.inf)
        founder_seconds = min(founder_seconds, clock.remaining / _COOLINGS)
        yield from self._cool_ever_longer(seconds, founder_seconds)
        while True:
            yield from self._breed(max(founder_seconds, 0.002))

    def polish(self, seconds: float = math.inf) -> Steps:
        """Move single orders and shifts of the best schedule until none gains, or the time is up."""
        best = self.incumbent.best
        if best is not None and best is not self._polished:
            began = self.clock.elapsed
            self.draft.load_strictly(best.sequences)
            yield from self._descend(seconds)
            self._polish_seconds = self.clock.elapsed - began

    def _descend(self, seconds: float) -> Steps:
        until = self.clock.elapsed + seconds
        try:
            for _ in descend(self.draft):
                yield
                if self.clock.elapsed > until:
                    return
        finally:  # also when the search is stopped in between
            sequences = self.draft.sequences()
            self._offer(sequences, wins_ties=True)
        best = self.incumbent.best
        if best is not None and best.sequences == sequences:
            self._polished = best

    def _cool_ever_longer(self, seconds: float, most_seconds: float) -> Steps:
        """Each cooling starts from the best schedule, and ends before the time limit and the patience do."""
        shortest, warmth = seconds, 1.0
        while seconds < most_seconds:
            left = min(self.clock.remaining, self.clock.until_stalled)
            left = 0.98 * left - min(3 * self._polish_seconds, _POLISH_SHARE * left)
            if left < shortest / 4:
                yield from self.polish()
                seconds, warmth = shortest, 0.0
            elif left < 3 * seconds:
                seconds, warmth = left, warmth if left > seconds / _GROWTH else 0.0
            if seconds > _LONG_SECONDS * len(self._annealer.choices.kin):
                warmth *= _LONG_WARMTH
            best = self.incumbent.best
            yield from self._improve(
                self.draft.sequences() if best is None else best.sequences, seconds, warmth
            )
            has_gained = best is None or (self.incumbent.best or best).score.beats(best.score)
            seconds, warmth = _GROWTH * seconds, 1.0 if has_gained else _GENTLE

    def _breed(self, seconds: float) -> Steps:
        population, best = Population(self._random), self.incumbent.best
        may_be_thorough = best is not None and is_rugged(self.draft, best)
        thorough_seconds = max(seconds, min(_THOROUGH_LENGTH * seconds, self.clock.remaining / _COOLINGS))
        while not population.is_spent:
            if population.is_founded:
                start, share, warmth = population.child(), _CHILD_SHARE, self._random.uniform(*_CHILD_WARMTH)
                self._is_thorough = may_be_thorough and self._random.random() < _THOROUGH_SHARE
            else:
                start, share, warmth = starts.scrambled(self.draft, self._random.getrandbits(32)), 1.0, 1.0
                self._is_thorough = may_be_thorough
            found = yield from self._improve(
                start, share * (thorough_seconds if self._is_thorough else seconds), warmth
            )
            if found is not None:
                population.add(found)

    def _improve(self, start: Sequences, seconds: float, warmth: float) -> Cooling:
        """Cool once for each level of the goal that is open. Each level has temperatures in its own units."""
        draft, problem, best = self.draft, self.problem, self.incumbent.best
        if not problem.late_weight.any():
            return (yield from self._cool(start, seconds, warmth))
        if best is None or best.score.lateness > self.incumbent.least_lateness:
            draft.set_goal(_LATENESS_PRICE * draft.swing, problem.latest)
            found = yield from self._cool(start, _LATENESS_SHARE * seconds, warmth)
            best = self.incumbent.best
            if found is None or best is None or found.score.lateness > best.score.lateness:
                return found
            best, start, seconds, warmth = found, found.sequences, (1 - _LATENESS_SHARE) * seconds, 1.0
        # For the second level, no order may be later than it is.
        ends = np.where(problem.late_weight > 0, problem.due + best.late_steps * problem.late_step, NEVER)
        draft.set_goal(0.0, np.minimum(problem.latest, ends[:, None]))
        return (yield from self._cool(start, seconds, warmth))

    def _cool(self, start: Sequences, seconds: float, warmth: float) -> Cooling:
        draft, annealer, clock = self.draft, self._annealer, self.clock
        began = offered = clock.elapsed
        draft.load(start)
        like = self.incumbent.best or Timing(self.problem, draft.sequences())
        annealer.begin(heat_for(draft, like, warmth, self._is_thorough))
        yield from place_missing(draft)
        slice_seconds = min(_SLICE_SECONDS, seconds / _LEAST_SLICES)
        while (progress := (clock.elapsed - began) / seconds) < 1:
            self._advance(progress, slice_seconds)
            if clock.elapsed - offered > _OFFER_SECONDS + 2e-5 * self.problem.orders:
                if (sequences := annealer.news()) is not None:
                    self._offer(sequences)
                offered = clock.elapsed
            yield
        for _ in range(_LEAST_SLICES):
            self._advance(1.0, slice_seconds)
            yield
            if not draft.faults:
                break
        if (sequences := annealer.best()) is None:
            return None
        found, best = Timing(self.problem, sequences), self.incumbent.best
        if best is None or found.score.beats(best.score):
            self._offer(sequences)
        yield from self.polish(max(_POLISH_SHARE * seconds, 0.02))
        return found

    def _advance(self, progress: float, seconds: float) -> None:
        began, moves = self.clock.elapsed, int(self._moves_per_second * seconds) + 1000
        self._annealer.advance(progress, moves)
        pace = min(moves / (self.clock.elapsed - began + 1e-6), 4 * self._moves_per_second)
        self._moves_per_second += 0.3 * (pace - self._moves_per_second)

    def _offer(self, sequences: Sequences, wins_ties: bool = False) -> None:
        if not self.incumbent.offer(sequences, wins_ties) or self.incumbent.best is None:
            return
        score, noted = self.incumbent.best.score, self._noted
        if noted is None or score.beats(
            Score(noted.lateness, noted.value + int(_NOTABLE * abs(noted.value)))
        ):
            self._noted = score
            self.clock.note_improvement()
