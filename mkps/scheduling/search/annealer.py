"""One cooling of a draft: the temperature, the price of faults, and which kinds of move are tried how often."""

import math
import random
from typing import NamedTuple

import numpy as np

from mkps.scheduling.kernels.annealing import (
    ACROSS,
    BATCH,
    BATCH_FROM,
    BATCH_TO,
    BATCHES,
    BORDER,
    CHEAP,
    CHEAPEST,
    EVICT,
    EXACT,
    IN_TIME,
    KIN,
    KIND,
    LINKED,
    LOOSE,
    MERGE,
    NEARBY,
    NONE,
    NOWHERE,
    ONE,
    OVERTIME,
    REJECT,
    REJECTED,
    REJECTED_BATCH,
    REPEATS,
    SWAP,
    Choices,
    anneal,
)
from mkps.scheduling.problem import CANNOT, Problem, Sequences
from mkps.scheduling.search.draft import Draft

_MOVES = [  # stretch, cut, between batches, the other stretch, its fate
    (ONE, NOWHERE, False, NONE, SWAP),
    (BATCH, NOWHERE, False, NONE, SWAP),
    *(
        (REJECTED, cut, between, other, fate)
        for cut, between in ((KIN, False), (IN_TIME, True))
        for other, fate in ((NONE, SWAP), (ONE, REJECT), (ONE, EVICT), (BATCH, REJECT))
    ),
    *(
        (REJECTED_BATCH, cut, between, other, REJECT)
        for cut, between in ((KIN, False), (IN_TIME, True))
        for other in (NONE, ONE, BATCH)
    ),
    *((ONE, cut, False, other, SWAP) for cut in (KIN, NEARBY, ACROSS, CHEAP) for other in (NONE, ONE)),
    (ONE, KIN, False, ONE, REJECT),
    (ONE, IN_TIME, True, ONE, REJECT),
    (ONE, KIN, True, NONE, SWAP),
    *((stretch, KIN, False, BATCH, MERGE) for stretch in (BATCH_TO, BATCH_FROM, BATCH)),
    *(
        (stretch, cut, True, NONE, SWAP)
        for stretch in (ONE, BATCH_TO, BATCH_FROM, BATCH, BATCHES)
        for cut in (NEARBY, ACROSS, IN_TIME, CHEAP)
    ),
    *(
        (stretch, cut, True, other, SWAP)
        for stretch, other in ((BATCH, BATCH), (BATCHES, BATCH), (BATCHES, BATCHES))
        for cut in (NEARBY, ACROSS, CHEAP)
    ),
    (BATCHES, KIN, True, NONE, SWAP),
    (BATCH, KIN, False, BATCH, SWAP),
    (BATCH_FROM, KIN, False, BATCH_FROM, SWAP),
    (BATCH_TO, KIN, False, BATCH_TO, SWAP),
    *(
        (stretch, cut, CHEAPEST, NONE, SWAP)
        for stretch in (BATCH, BATCHES, LOOSE)
        for cut in (NEARBY, ACROSS)
    ),
    *(
        (stretch, IN_TIME, CHEAPEST, NONE, SWAP)
        for stretch in (REJECTED, REJECTED_BATCH, BATCH_TO, BATCH_FROM)
    ),
    (LOOSE, NEARBY, BORDER, NONE, SWAP),
    (LOOSE, CHEAP, BORDER, NONE, SWAP),
    (LINKED, CHEAP, False, NONE, SWAP),
]
_DOUBT = 0.5
_ALLOW = 0.01
_END = 4
_GAIN = 2
_LG = 0.01
_FLOOR = 0.5
_FZ = 0.8
_PW = 0.5
_OT = 1.0
_MENU = 1024
_CHEAP_FAMILIES = 10


class Heat(NamedTuple):
    """Where a cooling begins and ends."""

    first: float
    last: float
    fault_price: float


class Annealer:
    def __init__(self, draft: Draft, seed: int) -> None:
        self.draft, self._random = draft, random.Random(seed)
        problem, lines = draft.problem, draft.lines
        kinds = np.array([(*move, 0, 0, 0, 0) for move in _useful_moves(problem)], KIND)
        places = lines.places[: problem.orders]
        is_frozen = ~draft.is_out & (places["position"] <= lines.machines["frozen"][places["machine"]])
        movable = np.flatnonzero(draft.can_run.any(axis=1) & ~is_frozen & (problem.follows < 0))
        kin = movable[np.lexsort((draft.dates()[movable], problem.family[movable]))]
        lines.places["rank"] = -1
        lines.places["rank"][kin] = np.arange(len(kin))
        homes = np.column_stack(
            [draft.can_run.sum(axis=1), np.argsort(~draft.can_run, axis=1, kind="stable")]
        )
        self.choices = Choices(
            seed=np.array([seed], np.int64),
            kinds=kinds,
            menu=np.zeros(_MENU, np.int64),
            kin=kin,
            kin_start=np.searchsorted(problem.family[kin], np.arange(len(problem.origin) + 1)),
            cheap_before=_cheap_before(draft),
            homes=np.ascontiguousarray(homes),
            required=draft.required,
            shifts=draft.shifts,
            saved=np.zeros(lines.slots.shape, np.uint32),
        )
        is_smooth = (problem.late_step == 1).all() and (lines.machines["pace"] > 0.99).all()
        self._learnt = 1.0
        self._doubt = 0.0 if is_smooth else _DOUBT
        self._write_menu()

    def begin(self, heat: Heat) -> None:
        self._heat, self._boost, self._progress = heat, min(self._learnt, 8), 0.0
        prices = self.draft.prices
        prices["saved_cost"], prices["doubt"], prices["allows_parts"] = np.inf, self._doubt, True
        self._offered_cost = np.inf

    def advance(self, progress: float, moves: int) -> None:
        """Try so many moves, at this share of the way from hot to cold."""
        draft, heat = self.draft, self._heat
        temperature = heat.first * (heat.last / heat.first) ** min(progress, 1)
        if progress > 0.95:
            temperature *= max(0.02, (1 - progress) / 0.05)
        draft.prices["premium"] = 4 * progress**2
        if progress > 0.6 and draft.prices["allows_parts"]:
            self._round_overtime()
        allowed = _ALLOW * draft.mean_run * len(self.choices.kin) * max(0.0, 1 - progress / _FZ)
        excess = math.log((draft.faults + 0.1 * draft.mean_run) / (allowed + 0.1 * draft.mean_run))
        if draft.faults and not allowed:
            excess = 1 + 20 * max(0.0, progress - 0.9) * _END
        gain = _GAIN * max(progress - self._progress, _LG)
        self._progress = progress
        self._boost = min(
            max(self._boost * math.exp(gain * max(excess if not allowed else min(excess, 1), -1)), _FLOOR),
            2.0**30,
        )
        if progress < 0.5:
            self._learnt = self._boost
        draft.price_faults(min(heat.fault_price * self._boost, draft.strict_fault))
        anneal(draft.lines, self.choices, max(1, moves // REPEATS), temperature)
        self._unseen += moves
        if self._unseen > 20000:
            self._write_menu()

    def news(self) -> Sequences | None:
        """The best schedule of this cooling, if it is new."""
        if self.draft.prices["saved_cost"] >= self._offered_cost:
            return None
        self._offered_cost = float(self.draft.prices["saved_cost"])
        return self.best()

    def best(self) -> Sequences | None:
        if self.draft.prices["saved_cost"] == np.inf:
            return None
        sizes = self.draft.lines.machines["saved_size"].tolist()
        rows = (tuple(row[:size].tolist()) for row, size in zip(self.choices.saved, sizes, strict=True))
        return Sequences(tuple(rows), tuple(np.flatnonzero(self.draft.shifts["saved"]).tolist()))

    def _round_overtime(self) -> None:
        draft = self.draft
        draft.prices["allows_parts"] = False
        if len(draft.shifts):
            is_open = 2 * draft.shifts["open"] > draft.shifts["length"]
            draft.load(draft.sequences()._replace(overtime=tuple(np.flatnonzero(is_open).tolist())))

    def _write_menu(self) -> None:
        """Give the kinds of move that have lately changed the cost most for their work the most turns."""
        kinds, self._unseen = self.choices.kinds, 0
        work = (
            kinds["tried"]
            + 2 * kinds["valued"]
            + (10 + self.draft.problem.orders / self.draft.problem.machines / 4) * kinds["made"]
        )
        merit = ((kinds["effect"] + 0.1) / (work + 1000)) ** _PW
        merit[-1] = 0
        merit[-1] = bool(self.draft.problem.overtime) * merit.sum() * _OT / (20 + self.draft.problem.orders)
        shares = np.cumsum(merit) / merit.sum()
        self.choices.menu[:] = np.searchsorted(
            shares, (np.arange(_MENU) + self._random.random()) / _MENU
        ).clip(0, len(kinds) - 1)
        for count in "tried", "valued", "made", "effect":
            kinds[count] *= 0.9


def _useful_moves(problem: Problem) -> list[tuple[int, int, bool, int, int]]:
    """The kinds of move that can do something in this problem, each once. That for overtime comes last."""
    has_batches = problem.orders > 1.2 * len(np.unique(problem.family))
    single = {BATCH_TO: ONE, BATCH_FROM: ONE, BATCH: ONE, REJECTED_BATCH: REJECTED}
    moves = []
    for stretch, cut, between, other, fate in _MOVES:
        rejects = fate == REJECT or cut == NOWHERE or stretch >= REJECTED
        if (rejects and problem.required.all()) or (cut == ACROSS and problem.machines == 1):
            continue
        if has_batches:
            moves.append((stretch, cut, between, other, fate))
        elif cut != KIN:
            moves.append(
                (
                    single.get(stretch, stretch),
                    cut,
                    between if between == CHEAPEST else EXACT,
                    single.get(other, other),
                    fate,
                )
            )
    return [*dict.fromkeys(moves), (OVERTIME, NOWHERE, False, NONE, SWAP)]


def _cheap_before(draft: Draft) -> np.ndarray:
    problem = draft.problem
    time, cost = problem.changeover_time, problem.changeover_cost
    burden = np.zeros(time.shape[1:])
    time_price = (cost.mean() + 1e-9) / (np.abs(time).mean() + 1e-9) if time.size else 0
    for machine in range(problem.machines):
        burden += np.where(
            time[machine] == CANNOT, 10 * draft.value_swing, cost[machine] + time_price * time[machine]
        )
    families = len(problem.origin)
    nearest = np.zeros((families, min(_CHEAP_FAMILIES, max(1, families - 1))), np.int64)
    for family in range(families):
        column = burden[problem.origin, family]
        column[family] = np.inf
        nearest[family] = np.argsort(column, kind="stable")[: nearest.shape[1]]
    return nearest
