"""An experiment's folder. Each run is added to runs.csv as it ends, and a later call goes on from there.

On Windows nobody can write to a file that is open in Excel. The runs are then kept in a second file, which has
all of them, and which takes the place of runs.csv as soon as it can.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from mkps.errors import InputError
from mkps.experiment.design import FILES, PlannedRun
from mkps.experiment.record import (
    SHARED,
    VERSIONS,
    Record,
    columns_of,
    read_records,
    to_csv,
    to_lines,
    version_of,
)
from mkps.io.write.files import written_whole
from mkps.wording.findings import Finding, Remedy

RUNS_FILE = "runs.csv"
DIVERTED_FILE = "runs-latest.csv"
_LOCK_FILE = ".lock"


def saved_records(folder: Path, *, private: bool = False) -> list[Record]:
    """The runs saved so far. Safe while an experiment is writing. No message names a ``private`` folder's path."""
    return Folder(folder, private).records


class Folder:
    """A folder with its saved runs. To add to them, get it from ``open_folder``."""

    def __init__(self, path: Path, private: bool) -> None:
        self.path = path
        self._name = _name(path, private)
        self._runs_name = RUNS_FILE if private else str(path / RUNS_FILE)
        self.records = read_records(data, self._runs_name) if (data := self._saved_bytes()) else []
        self._version = version_of(self.records)

    @property
    def is_diverted(self) -> bool:
        """Whether runs.csv could not be written, so that the latest runs are only in the second file."""
        return (self.path / DIVERTED_FILE).exists()

    def resume(self, runs: Sequence[PlannedRun], *, retry_failed: bool = False) -> list[PlannedRun]:
        """The runs that are still to do. Refuses, changing nothing, if they would not match those saved."""
        saved = self._saved_bytes()
        header = saved.split(b"\n", 1)[0].decode("utf-8-sig", "replace").strip().split(",")
        if saved and header not in map(columns_of, VERSIONS):
            message = f"The columns of {self._runs_name} were changed, so runs cannot be added to it."
            remedy = Remedy("Put them back, or choose another folder.", ("output",))
            raise InputError(Finding(message, "folder", remedy=remedy))
        self._check_same_settings(runs)
        if retry_failed:
            wanted = {run.key for run in runs}
            self.records = [r for r in self.records if not (r.failed and r.key in wanted)]
        if to_csv(self.records) != saved or self.is_diverted:
            self._rewrite()
        done = {record.key for record in self.records}
        return [run for run in runs if run.key not in done]

    def add(self, record: Record) -> None:
        """Save a run. It is on disk when this returns."""
        self.records.append(record)
        with _explained(self._name):
            if record.version > self._version or not self._append(record):
                self._rewrite()

    def _saved_bytes(self) -> bytes:
        with _explained(self._name):
            for name in (DIVERTED_FILE, RUNS_FILE):
                with contextlib.suppress(FileNotFoundError):
                    return (self.path / name).read_bytes()
        return b""

    def _append(self, record: Record) -> bool:
        try:
            with (self.path / (DIVERTED_FILE if self.is_diverted else RUNS_FILE)).open("ab") as file:
                file.write(to_lines([record], self._version))
                file.flush()
                os.fsync(file.fileno())
        except PermissionError:
            return False
        self._end_diversion()
        return True

    def _rewrite(self) -> None:
        with _explained(self._name), written_whole(self.path / DIVERTED_FILE) as temporary:
            temporary.write_bytes(to_csv(self.records))
        self._version = version_of(self.records)
        self._end_diversion()

    def _end_diversion(self) -> None:
        with _explained(self._name), contextlib.suppress(PermissionError, FileNotFoundError):
            (self.path / DIVERTED_FILE).replace(self.path / RUNS_FILE)

    def _check_same_settings(self, runs: Sequence[PlannedRun]) -> None:
        if not self.records:
            return
        asked = {"time_limit": runs[0].time_limit, "gap_limit": runs[0].gap, "recipe": runs[0].case.recipe}
        changes = [
            f"{words}: {getattr(self.records[0], column)} then, {asked[column]} now"
            for column, words in SHARED.items()
            if getattr(self.records[0], column) != asked[column]
        ]
        if asked["recipe"] == FILES:
            was = {record.instance: record.fingerprint for record in self.records if record.fingerprint}
            now = {run.case.name: run.case.instance().fingerprint for run in runs}
            changes += [
                f"the data of {name} has changed" for name in now if was.get(name, now[name]) != now[name]
            ]
        if changes:
            message = (
                f"The folder {self._name} holds runs made with other settings ({'; '.join(changes[:10])})."
            )
            step = "They would not be comparable: go back to those settings, or choose another folder."
            raise InputError(Finding(message, "folder", remedy=Remedy(step, ("output",))))


@contextlib.contextmanager
def open_folder(path: Path, *, private: bool = False) -> Iterator[Folder]:
    """Make the folder if need be, and hold it. The system frees the lock if the process dies."""
    lock, name = FileLock(path / _LOCK_FILE, timeout=0), _name(path, private)
    with _explained(name):
        path.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"Another experiment is running in the folder {name}: let it end first."
            ) from None
    try:
        yield Folder(path, private)
    finally:
        lock.release()


def _name(path: Path, private: bool) -> str:
    """What follows "the folder" in a message."""
    return "of this experiment" if private else str(path)


@contextlib.contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(f"The folder {name} cannot be used: {reason}.") from None
