"""The kinds of move, and how often each is drawn."""

import itertools
import random

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.kernels.annealing import KIND, Choices, Cut, Fate, Snap, Stretch
from mkps.scheduling.problem import CANNOT, Problem
from mkps.scheduling.search.draft import Draft

# Each row stands for all combinations of: the stretch, the cut, its snap, the other stretch, and its fate.
_MOVES = """
ONE,BATCH                             NOWHERE                     EXACT     NONE        REJECT
REJECTED,REJECTED_BATCH               KIN                         EXACT     NONE,ONE    REJECT
REJECTED,REJECTED_BATCH               IN_TIME                     BORDER    NONE,ONE,BATCH  REJECT
REJECTED,REJECTED_BATCH               IN_TIME                     CHEAPEST  NONE        REJECT
REJECTED                              KIN                         EXACT     ONE         EVICT
REJECTED                              IN_TIME                     BORDER    ONE         EVICT
ONE                                   KIN                         EXACT     ONE         REJECT
ONE                                   IN_TIME                     BORDER    ONE         REJECT
ONE                                   KIN,NEARBY,ACROSS,CHEAP     EXACT     NONE,ONE    SWAP
ONE,BATCHES                           KIN                         BORDER    NONE        SWAP
BATCH_TO,BATCH_FROM,BATCH             KIN                         EXACT     BATCH       MERGE
ONE,BATCH_TO,BATCH_FROM,BATCH,BATCHES NEARBY,ACROSS,IN_TIME,CHEAP BORDER    NONE        SWAP
BATCH,BATCHES                         NEARBY,ACROSS,CHEAP         BORDER    BATCH       SWAP
BATCHES                               NEARBY,ACROSS,CHEAP         BORDER    BATCHES     SWAP
BATCH                                 KIN                         EXACT     BATCH       SWAP
BATCH_FROM                            KIN                         EXACT     BATCH_FROM  SWAP
BATCH_TO                              KIN                         EXACT     BATCH_TO    SWAP
BATCH,BATCHES,LOOSE                   NEARBY,ACROSS               CHEAPEST  NONE        SWAP
BATCH_TO,BATCH_FROM                   IN_TIME                     CHEAPEST  NONE        SWAP
LOOSE                                 NEARBY,CHEAP                BORDER    NONE        SWAP
LINKED                                CHEAP                       EXACT     NONE        SWAP
"""
_WITHOUT_BATCHES = {
    "BATCH_TO": "ONE",
    "BATCH_FROM": "ONE",
    "BATCH": "ONE",
    "REJECTED_BATCH": "REJECTED",
    "BORDER": "EXACT",
}
_MENU = 1024
_CHEAP_FAMILIES = 10
_GREED = 0.5  # at 0 all kinds are drawn alike, and at 1 by their merit, which favours trifling moves
_OVERTIME_WORK = 1.0  # a change of overtime dates all orders anew, so the more orders, the fewer are tried


def has_batches(problem: Problem) -> bool:
    """Whether more than a few orders share their family with another."""
    return problem.orders > 1.2 * len(np.unique(problem.family))


def choices_for(draft: Draft, seed: int) -> Choices:
    """What moves are drawn from. The orders that are frozen in the draft as it stands are left out."""
    problem, orders = draft.problem, draft.orders
    is_frozen = ~draft.is_out & (orders["position"] <= draft.lines.machines["frozen"][orders["machine"]])
    movable = np.flatnonzero(draft.can_run.any(axis=1) & ~is_frozen & (problem.follows < 0))
    kin = movable[np.lexsort((draft.dates[movable], problem.family[movable]))]
    orders["rank"][kin] = np.arange(len(kin))
    homes = np.column_stack([draft.can_run.sum(axis=1), np.argsort(~draft.can_run, axis=1, kind="stable")])
    return Choices(
        seed=np.array([seed], np.int64),
        kinds=np.array([(*move, 0, 0, 0, 0) for move in _useful_moves(problem)], KIND),
        menu=np.zeros(_MENU, np.int64),
        kin=kin,
        kin_start=np.searchsorted(problem.family[kin], np.arange(len(problem.origin) + 1)),
        cheap_before=_cheap_before(problem, draft.swing),
        homes=np.ascontiguousarray(homes),
        required=draft.required,
        shifts=draft.shifts,
        saved=np.zeros(draft.lines.slots.shape, np.uint32),
    )


def write_menu(choices: Choices, problem: Problem, draw: random.Random) -> None:
    """Give most turns to the kinds that have lately changed the cost most for their work (Hustin's rule)."""
    kinds = choices.kinds
    work = kinds["tried"] + 2 * kinds["valued"] + (10 + problem.orders / problem.machines / 4) * kinds["made"]
    merit = ((kinds["effect"] + 0.1) / (work + 1000)) ** _GREED
    merit[-1] = _OVERTIME_WORK * merit[:-1].sum() / (20 + problem.orders) if problem.overtime else 0
    shares = np.cumsum(merit)
    choices.menu[:] = np.searchsorted(shares, (np.arange(_MENU) + draw.random()) / _MENU * shares[-1])
    for count in "tried", "valued", "made", "effect":
        kinds[count] *= 0.9


def _useful_moves(problem: Problem) -> list[tuple[int, ...]]:
    """The kinds of move that can do something in this problem, each once. That for overtime comes last."""
    is_batched = has_batches(problem)
    useless = set() if is_batched else {"KIN"}
    if problem.required.all():
        useless |= {"REJECT", "EVICT"}
    if problem.machines == 1:
        useless.add("ACROSS")
    moves = [
        names if is_batched else tuple(_WITHOUT_BATCHES.get(name, name) for name in names)
        for row in _MOVES.strip().splitlines()
        for names in itertools.product(*(cell.split(",") for cell in row.split()))
        if useless.isdisjoint(names)
    ]
    return [
        (Stretch[stretch], Cut[cut], Snap[snap], Stretch[other], Fate[fate])
        for stretch, cut, snap, other, fate in [
            *dict.fromkeys(moves),
            ("OVERTIME", "NOWHERE", "EXACT", "NONE", "SWAP"),
        ]
    ]


def _cheap_before(problem: Problem, swing: float) -> Ints:
    """[family, few] The families from which a changeover to it takes the least time and money, over all machines."""
    times, costs, families = problem.changeover_time, problem.changeover_cost, len(problem.origin)
    time_price = (costs.sum() + 1) / (np.abs(times).sum() + 1)
    burden = costs.sum(axis=0) + time_price * times.sum(axis=0) + 10 * swing * (times == CANNOT).sum(axis=0)
    few = min(_CHEAP_FAMILIES, max(1, families - 1))
    nearest = np.zeros((families, few), np.int64)
    # Where families share an origin they are all as cheap, and a random few stand for them.
    noise = np.random.default_rng(0)
    for family in range(families):
        column = burden[problem.origin, family] * (1 + 1e-9 * noise.random(families))
        column[family] = np.inf
        cheapest = np.argpartition(column, few - 1)[:few]
        nearest[family] = cheapest[np.argsort(column[cheapest])]
    return nearest
