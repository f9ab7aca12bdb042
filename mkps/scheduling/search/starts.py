"""Schedules that take no search: they are the first to be shown, and what the coolings start from."""

from collections.abc import Iterator

import numpy as np

from mkps.scheduling.problem import FREE, Sequences
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.timing import Timing

_BATCH_SIZES = 4, 16, 64
_RELUCTANCE = 20  # keeps a batch on its machine until another could end an order this many changeovers sooner
_NOISE = 0.3  # how far an order strays from its place by date, as a share of all orders


def first_schedules(draft: Draft) -> Iterator[Sequences]:
    """The orders by date, then in ever larger batches, then only the required ones. Any of them may break rules."""
    problem = draft.problem
    by_date = draft.in_turn(draft.dates)
    draft.dispatch(by_date)
    yield draft.sequences()
    is_all_faulty, rank, families = draft.faults > 0, by_date.argsort(), len(np.unique(problem.family))
    for size in _BATCH_SIZES:
        if size * families <= 2 * problem.orders:
            in_batches = np.lexsort((rank, problem.family, rank // (size * families)))
            draft.dispatch(draft.in_turn(in_batches.argsort()), reluctance=_RELUCTANCE)
            is_all_faulty &= draft.faults > 0
            yield draft.sequences()
    if is_all_faulty:
        draft.dispatch(by_date[problem.required[by_date]], tuple(range(len(problem.overtime))))
        yield draft.sequences()


def scrambled(draft: Draft, seed: int) -> Sequences:
    """The orders roughly by date. A cooling keeps the broad shape of its start, so each needs its own."""
    orders = draft.problem.orders
    noise = np.random.default_rng(seed).normal(0, _NOISE * orders, orders).astype(np.int64)
    draft.dispatch(draft.in_turn(draft.dates.argsort().argsort() + noise))
    return draft.sequences()


def load_without_broken_chains(draft: Draft, start: Sequences) -> None:
    draft.load_strictly(start)
    follows, before = draft.problem.follows, Timing(draft.problem, draft.sequences()).before
    is_loose = draft.is_out | ((follows != FREE) & (follows != before))
    if broken := {order for chain in draft.problem.chains if is_loose[chain].any() for order in chain}:
        kept = (tuple(order for order in row if order not in broken) for row in draft.sequences().orders)
        draft.load(Sequences(tuple(kept), start.overtime))
