"""Workspaces in SQLite. Each save is one transaction, so a killed server leaves the old state or the new."""

import contextlib
import functools
import hashlib
import json
import os
import sqlite3
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from mkps.analysis.changes import Change, Lift, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut
from mkps.dashboard.runtime.archives import (
    pack_book,
    pack_data,
    pack_rules,
    pack_run,
    unpack_book,
    unpack_data,
    unpack_rules,
    unpack_run,
)
from mkps.dashboard.runtime.database import StoreError, transaction, version_of
from mkps.dashboard.runtime.state import SavedRun, Scenario, State, TriedChanges
from mkps.instance import Instance
from mkps.rules import Rule
from mkps.settings import Settings

UNCHANGED_DAYS = 7  # how long a workspace is kept if nothing was ever done in it
_CHANGE_TAGS = {
    Rule: "rule",
    SetCapacity: "capacity",
    SetSetup: "setup",
    SetMaxKnapsacks: "max_knapsacks",
    TakeOut: "take_out",
    Lift: "lift",
}


class Summary(NamedTuple):
    """Enough of a workspace to tell it from others, without loading its data."""

    name: str
    orders: int | None  # schema 1 did not record it
    saved_at: datetime


def data_folder() -> Path:
    """The folder that ``MKPS_HOME`` names, or else the system's place for a user's data."""
    return Path(
        os.environ.get("MKPS_HOME") or platformdirs.user_data_dir("mkps", appauthor=False)
    ).expanduser()


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "workspaces.sqlite"
        self._known: dict[
            int, _KnownPart
        ] = {}  # the parts of the last save, by the identity of their subject

    def folder_of(self, token: str) -> Path:
        """Where a workspace may keep files of its own."""
        return self._folder(_identity(token))

    def save(self, token: str, state: State) -> None:
        parts = _Parts(self._known)
        document = json.dumps(_document(state, parts))
        owner = _identity(token)
        with transaction(self.path, write=False) as database:
            held = _keys_held(database, owner)
        # Packing is slow for large data, so it is done before other visitors have to wait for the file.
        packed = {key: pack() for key, pack in parts.packers.items() if key not in held}
        with transaction(self.path, write=True) as database:
            held = _keys_held(database, owner)
            for key in held - parts.packers.keys():
                database.execute("DELETE FROM parts WHERE workspace = ? AND key = ?", [owner, key])
            for key in parts.packers.keys() - held:
                content = packed.pop(key, None) or parts.packers[key]()
                database.execute("INSERT INTO parts VALUES (?, ?, ?)", [owner, key, content])
            database.execute(
                "REPLACE INTO workspaces VALUES (?, ?, datetime('now'), ?)", [owner, document, state.changed]
            )
        self._known = parts.used

    def load(self, token: str) -> State | None:
        """The workspace behind this token, or None if there is none."""
        if not os.path.isfile(self.path):  # noqa: PTH113 (Path.is_file raises in a folder we may not enter)
            return None
        owner = _identity(token)
        with transaction(self.path, write=False) as database:
            row = _row(database, owner)
            if row is None:
                return None
            parts = dict(database.execute("SELECT key, content FROM parts WHERE workspace = ?", [owner]))
        try:
            return _state(json.loads(row.state), parts, bool(row.changed))
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise StoreError(f"the saved workspace is damaged ({error})") from error

    def summary(self, token: str) -> Summary | None:
        """None if there is no such workspace, or it cannot be read."""
        with contextlib.suppress(StoreError, ValueError, KeyError, TypeError):
            with transaction(self.path, write=False) as database:
                row = _row(database, _identity(token))
            if row:
                document, saved_at = json.loads(row.state), datetime.fromisoformat(row.saved_at + "Z")
                return Summary(document["instance"]["name"], document.get("orders"), saved_at)
        return None

    def delete_unchanged(self) -> None:
        """Delete the workspaces older than ``UNCHANGED_DAYS`` that were never changed and have no files."""
        with transaction(self.path, write=True) as database:
            old = database.execute(
                "SELECT id FROM workspaces WHERE NOT changed AND saved_at < datetime('now', ?)",
                [f"-{UNCHANGED_DAYS} days"],
            )
            owners = [(owner,) for (owner,) in old if not self._folder(owner).exists()]
            database.executemany("DELETE FROM parts WHERE workspace = ?", owners)
            database.executemany("DELETE FROM workspaces WHERE id = ?", owners)

    def _folder(self, owner: str) -> Path:
        return self.path.parent / "files" / owner[:32]


class _Row(NamedTuple):
    id: str
    state: str
    saved_at: str
    changed: int = 1  # schema 1 has no such column


def _row(database: sqlite3.Connection, owner: str) -> _Row | None:
    if not version_of(database):
        return None
    row = database.execute("SELECT * FROM workspaces WHERE id = ?", [owner]).fetchone()
    return _Row(*row) if row else None


def _keys_held(database: sqlite3.Connection, owner: str) -> set[str]:
    if not version_of(database):
        return set()
    return {key for (key,) in database.execute("SELECT key FROM parts WHERE workspace = ?", [owner])}


class _KnownPart(NamedTuple):
    subject: object  # held so that no other object takes its identity
    key: str


class _Parts:
    """The large pieces of one save. Finding a key takes as long as packing, so known ones are used again."""

    def __init__(self, known: dict[int, _KnownPart]) -> None:
        self.packers: dict[str, Callable[[], bytes]] = {}
        self.used: dict[int, _KnownPart] = {}
        self._known = known

    def add(
        self, subject: Any, pack: Callable[[Any], bytes], key_of: Callable[[Any], str] | None = None
    ) -> str:
        """The part's key: ``key_of(subject)``, or else a hash of its content."""
        part = self.used.get(id(subject)) or self._known.get(id(subject))
        if part is None:
            part = _KnownPart(
                subject, key_of(subject) if key_of else hashlib.sha256(pack(subject)).hexdigest()
            )
        self.used[id(subject)] = part
        self.packers[part.key] = lambda: pack(subject)
        return part.key


def _data_key(instance: Instance) -> str:
    """The same for instances that differ only in their rules, so that a new rule writes little."""
    return (instance.replace(rules=()) if instance.rules else instance).fingerprint


def _document(state: State, parts: _Parts) -> dict[str, Any]:
    def instance(value: Instance) -> dict[str, Any]:
        return {
            "data": parts.add(value, pack_data, _data_key),
            "name": value.name,
            "rules": parts.add(value.rules, pack_rules) if value.rules else [],
            "warnings": value.warnings,
            "book": parts.add(value.book, pack_book) if value.book else None,
            "wording": value.wording,
        }

    def run(value: SavedRun) -> dict[str, Any]:
        return {"run": parts.add(value, pack_run, attrgetter("key")), "instance": instance(value.instance)}

    return {
        "instance": instance(state.instance),
        "orders": len((state.instance.book or state.instance).orders),
        "settings": asdict(state.settings),
        "history": [instance(value) for value in state.history],
        "runs": [run(value) for value in state.runs],
        "previous": run(state.previous) if state.previous else None,
        "comparison": [run(value) for value in state.comparison],
        "scenarios": [{"name": name, **run(value)} for name, value in state.scenarios],
        "trials": {
            fingerprint: [(_CHANGE_TAGS[type(change)], asdict(change)) for change in changes]
            for fingerprint, changes in state.tried_changes
        },
        "answers": state.answers,
    }


def _state(document: dict[str, Any], parts: dict[str, bytes], changed: bool) -> State:
    """The entries that schema 1 lacks are optional, and there the rules are in the document itself."""
    data = functools.cache(lambda key: unpack_data(parts[key]))
    book = functools.cache(lambda key: unpack_book(parts[key]))
    instances: dict[str, Instance] = {}

    def instance(entry: dict[str, Any]) -> Instance:
        if (key := json.dumps(entry)) not in instances:
            rules = entry["rules"]
            instances[key] = data(entry["data"]).replace(
                name=entry["name"],
                rules=unpack_rules(parts[rules]) if isinstance(rules, str) else [Rule(**r) for r in rules],
                warnings=entry.get("warnings", ()),
                book=book(entry["book"]) if entry.get("book") else None,
                wording=entry.get("wording"),
            )
        return instances[key]

    def run(entry: dict[str, Any]) -> SavedRun:
        return unpack_run(parts[entry["run"]], instance(entry["instance"]), entry["run"])

    return State(
        instance=instance(document["instance"]),
        settings=Settings(**document["settings"]),
        history=tuple(map(instance, document["history"])),
        runs=tuple(map(run, document["runs"])),
        previous=run(document["previous"]) if document.get("previous") else None,
        comparison=tuple(map(run, document["comparison"])),
        scenarios=tuple(Scenario(entry["name"], run(entry)) for entry in document["scenarios"]),
        tried_changes=tuple(
            TriedChanges(fingerprint, tuple(_change(*entry) for entry in entries))
            for fingerprint, entries in document.get("trials", {}).items()
        ),
        answers=document.get("answers", {}),
        changed=changed,
    )


def _change(tag: str, fields: dict[str, Any]) -> Change:
    kind = {name: kind for kind, name in _CHANGE_TAGS.items()}[tag]
    return Lift(Rule(**fields["rule"])) if kind is Lift else kind(**fields)


def _identity(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
