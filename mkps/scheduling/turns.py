"""Sharing one core among tasks that each work in short steps."""

import time
from collections.abc import Iterator, Mapping


def in_turns(shares: Mapping[Iterator[object], float]) -> Iterator[None]:
    """The steps of all these tasks, until all have ended. The one furthest behind its share of the time goes next."""
    spent = dict.fromkeys(shares, 0.0)
    while spent:
        task, began = min(spent, key=spent.__getitem__), time.perf_counter()
        try:
            next(task)
            spent[task] += (time.perf_counter() - began) / shares[task]
        except StopIteration:
            del spent[task]
        yield
