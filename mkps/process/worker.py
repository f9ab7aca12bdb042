"""A warm child process that runs one call at a time, and can be killed with all that it started.

It is started with ``python -c`` and spoken to over pipes, because multiprocessing's spawn re-imports
``__main__``, which Streamlit replaces and which users' scripts seldom guard.
"""

import contextlib
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

import psutil

from mkps.errors import InputError, SolverError
from mkps.model.instance import Instance
from mkps.process import scratch

Answer = TypeVar("Answer")
_POLL_SECONDS = 0.02


class WorkerKilled(SolverError):
    """The call overran its time or memory, or ignored a request to stop, and its process was killed."""


class Worker:
    """For one thread at a time. A process that died or was killed is replaced at the next call."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._scratch = scratch.new_prefix()

    def call(
        self,
        function: Callable[..., Answer],
        *args: Any,
        on_progress: Callable[[Any], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
        timeout: float | None = None,
        stop_grace: float = 2.0,
        max_memory: int | None = None,
        **kwargs: Any,
    ) -> Answer:
        """Return ``function(*args, **kwargs)`` as run in the child, or raise its ``InputError``.

        ``on_progress`` and ``should_stop`` are handed on, if given, as arguments of the same names. The
        child is killed ``timeout`` seconds from now, or ``stop_grace`` seconds after it was told to stop, or once
        it is seen to hold more than ``max_memory`` bytes.
        """
        # An instance among the arguments is not sent back with every plan that refers to it.
        known = [arg for arg in args if isinstance(arg, Instance)]
        hooks = {"on_progress": on_progress is not None, "should_stop": should_stop is not None}
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        try:
            self._send(pickle.dumps((function, args, kwargs, hooks), protocol=5))
            while time.monotonic() < deadline:
                if should_stop and should_stop():
                    self._send(_STOP)
                    should_stop, deadline = None, min(deadline, time.monotonic() + stop_grace)
                if max_memory is not None and self._memory() > max_memory:
                    raise WorkerKilled("The process took too much memory, so it was ended.")
                try:
                    message = self._inbox.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if not message:
                    raise SolverError("The solver's process crashed or ran out of memory.")
                kind, content = _loads(message, known)
                if kind != "progress":
                    break
                if on_progress:
                    on_progress(content)
            else:
                raise WorkerKilled("The solver stopped answering, so its process was ended.")
        except BaseException:
            self.close()
            raise
        if kind == "error":
            raise content
        return content

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def close(self) -> None:
        """Kill the child and everything it started."""
        process, self._process = self._process, None
        if process is None:
            return
        if process.poll() is None:
            _kill_descendants(process.pid)
            process.kill()
        if sys.platform != "win32":  # a solver program outlives a child that crashed, but stays in its group
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        scratch.remove_folders(self._scratch)
        with contextlib.suppress(OSError):
            process.stdin.close()  # type: ignore[union-attr]

    def _memory(self) -> int:
        """The bytes that the child holds. On Windows it is a launcher, and Python is the launcher's child."""
        try:
            child = psutil.Process(self._process.pid)  # type: ignore[union-attr]
            processes = [child, *child.children()] if sys.platform == "win32" else [child]
            return sum(process.memory_info().rss for process in processes)
        except psutil.Error:
            return 0

    def _send(self, message: bytes) -> None:
        if message != _STOP and not self.alive:
            self._start()
        with contextlib.suppress(OSError):  # a dead child is reported by the reading side
            _write(self._process.stdin, message)  # type: ignore[union-attr, arg-type]

    def _start(self) -> None:
        self.close()
        paths = [str(Path(__file__).resolve().parents[2]), *filter(None, sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from mkps.process.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), scratch.PREFIX_VARIABLE: self._scratch},
            **_apart_from_terminal(),
        )
        self._inbox = queue.SimpleQueue()
        threading.Thread(target=_pump, args=(self._process.stdout, self._inbox.put), daemon=True).start()


_STOP = b"stop"
_CREATE_NEW_PROCESS_GROUP = 0x200  # subprocess has this name only on Windows


def _apart_from_terminal() -> dict[str, Any]:
    """The options of ``Popen`` that keep Ctrl-C from a child, so that the parent can end it in good order."""
    return (
        {"creationflags": _CREATE_NEW_PROCESS_GROUP}
        if sys.platform == "win32"
        else {"start_new_session": True}
    )


def serve() -> None:
    """The child's side: answer calls until the parent goes away."""
    signal.signal(signal.SIGINT, lambda *_: None)  # for a console that passes Ctrl-C on all the same
    calls_in, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a solver prints must not land among the answers
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    stop, writing = threading.Event(), threading.Lock()

    def receive(message: bytes) -> None:
        if not message:
            _kill_descendants(os.getpid())
            scratch.remove_folders(os.environ[scratch.PREFIX_VARIABLE])
            os._exit(0)
        if message == _STOP:
            stop.set()
        else:
            stop.clear()
            calls.put(message)

    def answer(call: bytes) -> None:
        known: list[Instance] = []

        def send(kind: str, content: object) -> None:
            with writing, contextlib.suppress(BrokenPipeError):
                _write(answers, _dumps((kind, content), known))

        try:
            function, args, kwargs, wanted = pickle.loads(call)
            known += [arg for arg in args if isinstance(arg, Instance)]
            hooks = {"on_progress": lambda content: send("progress", content), "should_stop": stop.is_set}
            send("answer", function(*args, **kwargs, **{key: hooks[key] for key in hooks if wanted[key]}))
        except (InputError, SolverError) as error:
            send("error", error)
        except Exception as error:
            traceback.print_exc()
            send("error", SolverError(f"The solve failed with {type(error).__name__}: {error}"))

    threading.Thread(target=_pump, args=(calls_in, receive), daemon=True).start()
    while True:
        answer(calls.get())


def _write(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _pump(pipe: IO[bytes], deliver: Callable[[bytes], None]) -> None:
    """Deliver each whole message, and an empty one when the pipe closes."""
    with pipe:
        while (size := int.from_bytes(pipe.read(8))) and len(message := pipe.read(size)) == size:
            deliver(message)
    deliver(b"")


def _dumps(content: object, known: list[Instance]) -> bytes:
    class Pickler(pickle.Pickler):
        def persistent_id(self, obj: object) -> int | None:
            if not isinstance(obj, Instance):
                return None
            return next((position for position, instance in enumerate(known) if instance is obj), None)

    buffer = io.BytesIO()
    Pickler(buffer, protocol=5).dump(content)
    return buffer.getvalue()


def _loads(message: bytes, known: list[Instance]) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, position: int) -> Instance:
            return known[position]

    return Unpickler(io.BytesIO(message)).load()


def _kill_descendants(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
