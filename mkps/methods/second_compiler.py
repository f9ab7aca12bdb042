"""Compiling some kernels in a second process. They come back through the cache, and the first solve waits less."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence

from numba.core import event

_SPARE_BYTES = 2 << 30


class _OnFirstCompile(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self._actions = [action]

    def on_start(self, _: event.Event) -> None:
        if self._actions:
            self._actions.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


@contextlib.contextmanager
def second_compiler(warm_ups: Sequence[Callable[[], None]]) -> Iterator[None]:
    """Once a kernel has to be compiled in this block, run these in another process, if a core and memory are free.

    The block must run them too: whatever becomes of that process, the block then has its kernels.
    """
    threads, over = [], threading.Event()

    def start() -> None:
        from mkps.process import computer

        if warm_ups and computer.cores(logical=True) > 1 and computer.free_memory() > _SPARE_BYTES:
            threads.append(threading.Thread(target=_run_elsewhere, args=(warm_ups, over.is_set), daemon=True))
            threads[0].start()

    try:
        with event.install_listener("numba:compile", _OnFirstCompile(start)):
            yield
    finally:
        over.set()
        for thread in threads:
            thread.join()


def _run_elsewhere(warm_ups: Sequence[Callable[[], None]], is_over: Callable[[], bool]) -> None:
    from mkps.errors import SolverError
    from mkps.process.worker import Worker

    with contextlib.closing(Worker()) as worker, contextlib.suppress(SolverError, OSError):
        worker.call(_run_all, warm_ups, should_stop=is_over, stop_grace=0.0)


def _run_all(warm_ups: Sequence[Callable[[], None]], should_stop: Callable[[], bool]) -> None:
    for warm_up in warm_ups:
        if not should_stop():
            warm_up()
