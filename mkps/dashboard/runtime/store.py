"""Workspaces in SQLite. Each save is one transaction, so a killed server leaves the old state or the new."""

import contextlib
import hashlib
import io
import json
import os
import sqlite3
import zipfile
import zlib
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from mkps.dashboard.runtime.database import StoreError, schema_version, transaction
from mkps.dashboard.runtime.merging import merged
from mkps.dashboard.runtime.state import State
from mkps.dashboard.runtime.state_document import DamagedBlob, KnownBlob, Reader, Writer
from mkps.wording.findings import Finding

UNCHANGED_DAYS = 7  # how long a workspace is kept if nothing was ever done in it
_MOST_MERGES = 10  # in one save, each with a revision that came while the last was being merged
_COPY = "document-"  # begins the key of the blob that holds the document a second time


class Summary(NamedTuple):
    """Enough of a workspace to tell it from others, without loading its data."""

    name: str
    orders: int | None  # schema 1 did not record it
    saved_at: datetime


class _Revision(NamedTuple):
    digest: str  # of the stored document
    state: State


def data_folder() -> Path:
    """The folder that ``MKPS_HOME`` names, or else the system's place for a user's data."""
    return Path(
        os.environ.get("MKPS_HOME") or platformdirs.user_data_dir("mkps", appauthor=False)
    ).expanduser()


class Store:
    """The workspaces in one data folder. Its methods raise ``StoreError`` unless they say otherwise.

    A save is made against the revision that this store last read or wrote, so it overwrites no other server's work.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / "workspaces.sqlite"
        self.findings: list[Finding] = []  # damage and clashes, until a page has shown them
        self._revisions: dict[str, _Revision] = {}
        self._known: dict[int, KnownBlob] = {}  # those of the last save, by the identity of their subject
        self._damaged: set[str] = set()  # the keys of blobs to write again

    def folder_of(self, token: str) -> Path:
        """Where a workspace may keep files of its own."""
        return self._folder(_identity(token))

    def load(self, token: str) -> State | None:
        """The workspace behind this token without its damaged parts, or None if there is none."""
        if revision := self._read(_identity(token)):
            self._revisions[_identity(token)] = revision
        return revision.state if revision else None

    def is_current(self, token: str) -> bool:
        """Whether the file still holds what this store last read or wrote."""
        owner = _identity(token)
        with transaction(self.path, write=False) as database:
            row = _row(database, owner)
        return bool(row and owner in self._revisions and row.revision == self._revisions[owner].digest)

    def save(self, token: str, state: State) -> State:
        """Write the state, merged with what another server has saved meanwhile, and return what was written."""
        owner = _identity(token)
        base, clashes = self._revisions.get(owner), list[Finding]()
        for _ in range(_MOST_MERGES):
            if revision := self._write(owner, state, base):
                self._revisions[owner] = revision
                self.findings += clashes
                return state
            theirs = self._read(owner)
            if base and theirs:
                state, found = merged(base.state, state, theirs.state, self._comparer())
                clashes += found
            base = theirs
        raise StoreError("another server keeps changing this workspace")

    def _write(self, owner: str, state: State, base: _Revision | None) -> _Revision | None:
        """None, with nothing written, if the file holds a later revision than ``base``."""
        writer = Writer(self._known)
        document = json.dumps(writer.document(state))
        digest = _digest(document.encode())
        packers = writer.packers | {_COPY + digest: document.encode}
        self._known = writer.used
        with transaction(self.path, write=False) as database:
            held = _keys_held(database, owner) - self._damaged
        # Packing is slow for large data, so it is done before other visitors have to wait for the file.
        packed = {key: pack() for key, pack in packers.items() if key not in held}
        with transaction(self.path, write=True) as database:
            row = _row(database, owner)
            if base and row and row.is_whole and row.revision != base.digest:
                return None
            held = _keys_held(database, owner)
            whole = held - self._damaged
            for key in held - (whole & packers.keys()):
                database.execute("DELETE FROM parts WHERE workspace = ? AND key = ?", [owner, key])
            for key in packers.keys() - whole:
                content = packed.pop(key, None) or packers[key]()
                values = [owner, key, content, _digest(key.encode(), content)]
                database.execute("INSERT INTO parts VALUES (?, ?, ?, ?)", values)
            database.execute(
                "REPLACE INTO workspaces VALUES (?, ?, datetime('now'), ?, ?)",
                [owner, document, state.changed, digest],
            )
        self._damaged.clear()
        return _Revision(digest, state)

    def _read(self, owner: str) -> _Revision | None:
        if not os.path.isfile(self.path):  # noqa: PTH113 (Path.is_file raises in a folder we may not enter)
            return None
        with transaction(self.path, write=False) as database:
            row = _row(database, owner)
            if row is None:
                return None
            document = _whole_document(database, row)
            blobs = {key: _whole_blob(database, owner, key) for key in _keys_held(database, owner)}
        self._damaged = {key for key, content in blobs.items() if content is None}
        reader = Reader({key: content for key, content in blobs.items() if content is not None})
        try:
            state = reader.state(json.loads(document), bool(row.changed))
        except (DamagedBlob, ValueError, KeyError, TypeError) as error:
            raise StoreError("the saved workspace is damaged") from error
        if reader.lost:
            lost = "; ".join(dict.fromkeys(reader.lost))
            message = f"The saved workspace was damaged, and this is lost: {lost}. The rest was checked and is whole."
            self.findings.append(Finding(message, "damage"))
        elif not row.is_whole:
            message = "The saved workspace was damaged, and was restored from its copy. Nothing is lost."
            self.findings.append(Finding(message, "damage"))
        return _Revision(_digest(document.encode()), state)

    def _comparer(self) -> Callable[[Any, Any], bool]:
        """Tells whether two values would be stored alike."""
        writer = Writer(self._known)
        return lambda one, other: (
            one is other or json.dumps(writer.entry(one)) == json.dumps(writer.entry(other))
        )

    def summary(self, token: str) -> Summary | None:
        """None if there is no such workspace, or it cannot be read."""
        with (
            contextlib.suppress(StoreError, ValueError, KeyError, TypeError),
            transaction(self.path, write=False) as database,
        ):
            if row := _row(database, _identity(token)):
                document = json.loads(_whole_document(database, row))
                saved_at = datetime.fromisoformat(row.saved_at + "Z")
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
    digest: str | None = None  # schemas 1 and 2 wrote none

    @property
    def revision(self) -> str:
        return _digest(str(self.state).encode())

    @property
    def is_whole(self) -> bool:
        return self.digest in (None, self.revision)


def _row(database: sqlite3.Connection, owner: str) -> _Row | None:
    if not schema_version(database):
        return None
    row = database.execute("SELECT * FROM workspaces WHERE id = ?", [owner]).fetchone()
    return _Row(*row) if row else None


def _whole_document(database: sqlite3.Connection, row: _Row) -> str:
    """The row's document or, if that is damaged, the copy that was written with it."""
    if row.is_whole:
        return str(row.state)
    for key in _keys_held(database, row.id):
        if str(key).startswith(_COPY) and (copy := _whole_blob(database, row.id, key)):
            return copy.decode()
    raise StoreError("the saved workspace is damaged")


def _keys_held(database: sqlite3.Connection, owner: str) -> set[str]:
    if not schema_version(database):
        return set()
    return {key for (key,) in database.execute("SELECT key FROM parts WHERE workspace = ?", [owner])}


def _whole_blob(database: sqlite3.Connection, owner: str, key: str) -> bytes | None:
    """None if it is not what was written."""
    try:
        row = database.execute("SELECT * FROM parts WHERE workspace = ? AND key = ?", [owner, key]).fetchone()
    except sqlite3.DatabaseError:
        return None
    if row is None or not isinstance(content := row[2], bytes):
        return None
    if digest := row[3] if len(row) > 3 else None:
        return content if digest == _digest(str(key).encode(), content) else None
    # Schemas 1 and 2 wrote no digest. Their blobs are named by their hash, or are archives with checksums.
    return content if _digest(content) == key or _is_whole_archive(content) else None


def _is_whole_archive(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # A comment is the sign of a damaged length, which hides the files that follow it.
            return archive.testzip() is None and not any(file.comment for file in archive.infolist())
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        return False


def _digest(*pieces: bytes) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def _identity(token: str) -> str:
    return _digest(token.encode())
