"""Where compiled kernels are kept. A cache that cannot be used costs time, and is never an error."""

import contextlib
import hashlib
import inspect
import re
import secrets
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache

KERNELS = Path(__file__).parent / "kernels"
_SCHEDULING = Path(__file__).parents[1] / "scheduling"
_IMPORT = re.compile(rb"^ *(?:from \S+ )?import (?:\([^)]*\)|.*)", re.MULTILINE)
_LONGEST_NAME = 150  # of a cache file with its two folders; Windows allows a whole path 260 characters
_MOST_WAIT_SECONDS = 120


def cache_for(function: Callable[..., Any]) -> Any:
    """A Numba cache for a kernel, in a folder named after all the sources that it is compiled from.

    Numba notices a change to a kernel's own file, but not to the file of a kernel that it calls.
    """
    if (root := _root()) is None:
        return NullCache()
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(root / f"kernels-{_digest(Path(inspect.getfile(function)))}")
        found = _SharedCache(function)
        # Where it cannot write, Numba turns to a folder of its own, whose kernels may be stale.
        return found if found.cache_path.startswith(numba.config.CACHE_DIR) else NullCache()
    except (OSError, RuntimeError):
        return NullCache()
    finally:
        numba.config.CACHE_DIR = usual


class _SharedCache(FunctionCache):
    """Processes that start together compile a kernel once: the first holds a lock until it has saved it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._lock_path = Path(self.cache_path) / f"{function.__name__}.lock"
        self._held = contextlib.ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        self._held.close()  # a compile that was interrupted never came to save
        if (compiled := self._load(signature, context)) is not None:
            return compiled
        from filelock import FileLock

        with contextlib.suppress(OSError, NotImplementedError):  # no locks here, or the wait was too long
            self._held.enter_context(FileLock(self._lock_path, _MOST_WAIT_SECONDS, thread_local=False))
        if (compiled := self._load(signature, context)) is not None:
            self._held.close()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with self._held, contextlib.suppress(Exception):  # a full disk, a path too long, a damaged index
            super().save_overload(signature, compiled)

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None


@cache
def _root() -> Path | None:
    """The first of the candidates in which a file with the longest name can be made."""
    for folder in _candidates():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe = folder / secrets.token_hex(_LONGEST_NAME // 2)
            probe.touch()
            probe.unlink()
            return folder
    return None


def _candidates() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR).absolute()
    yield KERNELS / "__pycache__"
    import platformdirs

    yield platformdirs.user_cache_path("mkps", appauthor=False)


@cache
def _digest(module: Path) -> str:
    """Of Numba's version, this file, and each file of kernels that it imports, directly or not."""
    sources, pending = {}, [module]
    while pending:
        if (path := pending.pop()) not in sources:
            sources[path] = path.read_bytes()
            named = set(re.findall(rb"\w+", b" ".join(_IMPORT.findall(sources[path]))))
            pending += [file for file, names in _kernel_files(KERNELS) if names <= named]
    texts = [numba.__version__.encode(), *(sources[path] for path in sorted(sources))]
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:12]


@cache
def _kernel_files(kernels: Path) -> list[tuple[Path, set[bytes]]]:
    """Each file of kernels, with the names that an import of it has.

    The search is one folder deep, which keeps it out of the compiled kernels. The scheduling kernels also compile
    in the constants of their problem.
    """
    files = [*kernels.glob("*.py"), *kernels.glob("*/*.py")]
    files += [*_SCHEDULING.glob("kernels/*.py"), _SCHEDULING / "problem.py"]
    return [(file, {file.parent.name.encode(), file.stem.encode()} - {b"__init__"}) for file in files]
