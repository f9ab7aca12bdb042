"""Workspaces in SQLite. Each save is one transaction, so a killed server leaves the old state or the new."""

import contextlib
import hashlib
import json
import os
import sqlite3
import zipfile
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import platformdirs

from mkps.dashboard.runtime.database import StoreError, schema_version, transaction
from mkps.dashboard.runtime.state import State
from mkps.dashboard.runtime.state_document import Blobs, KnownBlob, state_from_document, state_to_document

UNCHANGED_DAYS = 7  # how long a workspace is kept if nothing was ever done in it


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
    """The workspaces in one data folder. Its methods raise ``StoreError`` unless they say otherwise."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "workspaces.sqlite"
        self._known: dict[int, KnownBlob] = {}  # those of the last save, by the identity of their subject

    def folder_of(self, token: str) -> Path:
        """Where a workspace may keep files of its own."""
        return self._folder(_identity(token))

    def save(self, token: str, state: State) -> None:
        blobs = Blobs(self._known)
        document = json.dumps(state_to_document(state, blobs))
        owner = _identity(token)
        with transaction(self.path, write=False) as database:
            held = _keys_held(database, owner)
        # Packing is slow for large data, so it is done before other visitors have to wait for the file.
        packed = {key: pack() for key, pack in blobs.packers.items() if key not in held}
        with transaction(self.path, write=True) as database:
            held = _keys_held(database, owner)
            for key in held - blobs.packers.keys():
                database.execute("DELETE FROM parts WHERE workspace = ? AND key = ?", [owner, key])
            for key in blobs.packers.keys() - held:
                content = packed.pop(key, None) or blobs.packers[key]()
                database.execute("INSERT INTO parts VALUES (?, ?, ?)", [owner, key, content])
            database.execute(
                "REPLACE INTO workspaces VALUES (?, ?, datetime('now'), ?)", [owner, document, state.changed]
            )
        self._known = blobs.used

    def load(self, token: str) -> State | None:
        """The workspace behind this token, or None if there is none."""
        if not os.path.isfile(self.path):  # noqa: PTH113 (Path.is_file raises in a folder we may not enter)
            return None
        owner = _identity(token)
        with transaction(self.path, write=False) as database:
            row = _row(database, owner)
            if row is None:
                return None
            blobs = dict(database.execute("SELECT key, content FROM parts WHERE workspace = ?", [owner]))
        try:
            return state_from_document(json.loads(row.state), blobs, bool(row.changed))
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
    if not schema_version(database):
        return None
    row = database.execute("SELECT * FROM workspaces WHERE id = ?", [owner]).fetchone()
    return _Row(*row) if row else None


def _keys_held(database: sqlite3.Connection, owner: str) -> set[str]:
    if not schema_version(database):
        return set()
    return {key for (key,) in database.execute("SELECT key FROM parts WHERE workspace = ?", [owner])}


def _identity(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
