"""Running the search and the bound together, on two cores where there are two."""

import itertools
import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from mkps.methods.core.clock import Clock
from mkps.process import computer
from mkps.scheduling import bound
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import Sequences
from mkps.scheduling.search.cycles import Search
from mkps.scheduling.search.moves import has_batches
from mkps.scheduling.turns import in_turns

_BOUND_SHARE = 0.4  # of a single core
_BOUND_ALONE = 0.1  # of the time, after which it shares the second core
_GRACE_SECONDS = 0.3  # for the last single moves, where the search was stopped before it had made them


def run(incumbent: Incumbent, clock: Clock, start: Sequences | None = None) -> None:
    """Offer a first schedule at once, and improve it and the bound until the clock stops or they meet.

    ``start`` may break rules and lack orders. The result is at least as good as it is, if it is a schedule.
    """
    search, is_over = Search(incumbent, clock), threading.Event()
    search.begin(start)

    def goes_on() -> bool:
        return not (is_over.is_set() or clock.stopped or incumbent.is_settled)

    def work(steps: Iterator[object]) -> None:
        try:
            _take(steps, goes_on)
        finally:
            is_over.set()

    def second_search() -> Iterator[None]:
        yield from Search(incumbent, clock, seed=1).steps()

    steps, tighten = search.steps(), bound.tighten(incumbent, clock)
    if computer.cores(logical=True) == 1:
        work(_in_turns(steps, tighten))
    else:
        # Without batches a second search gains more than the bound's last rounds do.
        until = math.inf if has_batches(incumbent.problem) else _BOUND_ALONE * clock.remaining
        bound_alone = itertools.takewhile(lambda _: clock.elapsed < until, tighten)
        with ThreadPoolExecutor(1, "mkps-bound") as pool:
            second = pool.submit(work, itertools.chain(bound_alone, _in_turns(second_search(), tighten)))
            work(itertools.chain(steps, _wait(is_over)))
            second.result()
    steps.close()
    _take(search.polish(_GRACE_SECONDS), lambda: True)


def _take(steps: Iterator[object], goes_on: Callable[[], bool]) -> None:
    for _ in itertools.takewhile(lambda _: goes_on(), steps):
        pass


def _wait(is_over: threading.Event) -> Iterator[None]:
    while not is_over.wait(0.01):
        yield


def _in_turns(search: Iterator[object], tighten: Iterator[object]) -> Iterator[None]:
    return in_turns({search: 1 - _BOUND_SHARE, tighten: _BOUND_SHARE})
