"""Workspaces in SQLite. Each save is one transaction, so a killed server leaves the old state or the new."""

import functools
import hashlib
import json
import os
import sqlite3
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import platformdirs

from mkps.analysis.changes import Change, Lift, SetCapacity, SetSetup, TakeOut
from mkps.dashboard.runtime.archives import pack_data, pack_run, unpack_data, unpack_run
from mkps.dashboard.runtime.state import SavedRun, Scenario, State, TriedChanges
from mkps.instance import Instance
from mkps.rules import Rule
from mkps.settings import Settings

SCHEMA_VERSION = 1
_SCHEMA = (
    # `id` is a hash of the link's token, so the file gives no link away. `state` is JSON that names parts.
    "CREATE TABLE workspaces (id TEXT PRIMARY KEY, state TEXT NOT NULL, saved_at TEXT NOT NULL)",
    # The large pieces, instances and runs, which are written once and never changed.
    "CREATE TABLE parts (workspace TEXT, key TEXT, content BLOB NOT NULL, PRIMARY KEY (workspace, key))",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)
_BUSY_SECONDS = 30
_CHANGE_TAGS = {Rule: "rule", SetCapacity: "capacity", SetSetup: "setup", TakeOut: "take_out", Lift: "lift"}


class StoreError(Exception):
    """The database cannot be read or written. The message says why."""


def home() -> Path:
    return Path(
        os.environ.get("MKPS_HOME") or platformdirs.user_data_dir("mkps", appauthor=False)
    ).expanduser()


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "workspaces.sqlite"
        self._data_keys: dict[str, str] = {}

    def folder_of(self, token: str) -> Path:
        """Where a workspace may keep files of its own."""
        return self.path.parent / "files" / _identity(token)[:32]

    def save(self, token: str, state: State) -> None:
        parts: dict[str, Callable[[], bytes]] = {}

        def instance(value: Instance) -> dict[str, Any]:
            key = self._data_key(value)
            parts[key] = lambda: pack_data(value)
            return {"data": key, "name": value.name, "rules": [asdict(rule) for rule in value.rules]}

        def run(value: SavedRun) -> dict[str, Any]:
            parts[value.key] = lambda: pack_run(value)
            return {"run": value.key, "instance": instance(value.instance)}

        document = {
            "instance": instance(state.instance),
            "settings": asdict(state.settings),
            "history": [instance(value) for value in state.history],
            "runs": [run(value) for value in state.runs],
            "comparison": [run(value) for value in state.comparison],
            "scenarios": [{"name": name, **run(value)} for name, value in state.scenarios],
            "trials": {
                fingerprint: [(_CHANGE_TAGS[type(change)], asdict(change)) for change in changes]
                for fingerprint, changes in state.trials
            },
        }
        owner = _identity(token)
        with self._transaction(write=True) as database:
            held = {key for (key,) in database.execute("SELECT key FROM parts WHERE workspace = ?", [owner])}
            for key in held - parts.keys():
                database.execute("DELETE FROM parts WHERE workspace = ? AND key = ?", [owner, key])
            for key in parts.keys() - held:
                database.execute("INSERT INTO parts VALUES (?, ?, ?)", [owner, key, parts[key]()])
            database.execute(
                "REPLACE INTO workspaces VALUES (?, ?, datetime('now'))", [owner, json.dumps(document)]
            )

    def load(self, token: str) -> State | None:
        """The workspace behind this token, or None if there is none."""
        if not os.path.isfile(self.path):  # noqa: PTH113 (Path.is_file raises in a folder we may not enter)
            return None
        owner = _identity(token)
        with self._transaction(write=False) as database:
            if not _version(database):
                return None
            row = database.execute("SELECT state FROM workspaces WHERE id = ?", [owner]).fetchone()
            parts = dict(database.execute("SELECT key, content FROM parts WHERE workspace = ?", [owner]))
        try:
            return _state(json.loads(row[0]), parts) if row else None
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise StoreError(f"the saved workspace is damaged ({error})") from error

    def _data_key(self, instance: Instance) -> str:
        """The same for instances that differ only in their rules, so that a new rule writes little."""
        if not instance.rules:
            return instance.fingerprint
        if instance.fingerprint not in self._data_keys:
            self._data_keys[instance.fingerprint] = instance.replace(rules=()).fingerprint
        return self._data_keys[instance.fingerprint]

    @contextmanager
    def _transaction(self, *, write: bool) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with (
                closing(sqlite3.connect(self.path, _BUSY_SECONDS, isolation_level=None)) as database,
                database,
            ):
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                if _version(database) > SCHEMA_VERSION:
                    raise StoreError("the database was written by a newer version of mkps")
                if write and not _version(database):
                    for statement in _SCHEMA:
                        database.execute(statement)
                yield database
        except OSError as error:
            raise StoreError(f"the data folder cannot be used ({error.strerror})") from error
        except sqlite3.Error as error:
            raise StoreError(f"the database cannot be used ({error})") from error


def _state(document: dict[str, Any], parts: dict[str, bytes]) -> State:
    data = functools.cache(lambda key: unpack_data(parts[key]))

    def instance(entry: dict[str, Any]) -> Instance:
        return data(entry["data"]).replace(
            name=entry["name"], rules=[Rule(**rule) for rule in entry["rules"]]
        )

    def run(entry: dict[str, Any]) -> SavedRun:
        return unpack_run(parts[entry["run"]], instance(entry["instance"]), entry["run"])

    return State(
        instance=instance(document["instance"]),
        settings=Settings(**document["settings"]),
        history=tuple(map(instance, document["history"])),
        runs=tuple(map(run, document["runs"])),
        comparison=tuple(map(run, document["comparison"])),
        scenarios=tuple(Scenario(entry["name"], run(entry)) for entry in document["scenarios"]),
        trials=tuple(
            TriedChanges(fingerprint, tuple(_change(*entry) for entry in entries))
            for fingerprint, entries in document.get("trials", {}).items()
        ),
    )


def _change(tag: str, fields: dict[str, Any]) -> Change:
    kind = {name: kind for kind, name in _CHANGE_TAGS.items()}[tag]
    return Lift(Rule(**fields["rule"])) if kind is Lift else kind(**fields)


def _identity(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])
