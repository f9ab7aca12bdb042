"""The SQLite file that holds the workspaces: its transactions, its schema and the migrations to it."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

_BUSY_SECONDS = 30
# The data that every new workspace of schema 1 began with.
_FIRST_SAMPLE = {
    "data": "220c9871617102a7c12388827a8d4ea671ba830732a84aad2bd2fcf857e59bd9",
    "name": "Packaging plant",
    "rules": [],
}


class StoreError(Exception):
    """The database cannot be read or written. The message says why."""


def _create_version_1(database: sqlite3.Connection) -> None:
    # `id` is a hash of the link's token, so the file gives no link away. `state` is JSON that names blobs.
    database.execute(
        "CREATE TABLE workspaces (id TEXT PRIMARY KEY, state TEXT NOT NULL, saved_at TEXT NOT NULL)"
    )
    # The blobs: large pieces, such as instances and runs, which are written once and never changed.
    database.execute(
        "CREATE TABLE parts (workspace TEXT, key TEXT, content BLOB NOT NULL, PRIMARY KEY (workspace, key))"
    )


def _migrate_to_version_2(database: sqlite3.Connection) -> None:
    """Mark the workspaces that hold only the sample. States and blobs of version 1 stay as they are."""
    database.execute("ALTER TABLE workspaces ADD COLUMN changed INTEGER NOT NULL DEFAULT 1")
    rows = database.execute("SELECT id, state FROM workspaces")
    untouched = [(owner,) for owner, state in rows if _holds_only_the_sample(state)]
    database.executemany("UPDATE workspaces SET changed = 0 WHERE id = ?", untouched)


def _holds_only_the_sample(state: str) -> bool:
    try:
        document = json.loads(state)
        work = [value for key, value in document.items() if key not in ("instance", "settings")]
        return document["instance"] == _FIRST_SAMPLE and not any(work)
    except (ValueError, KeyError, AttributeError):
        return False


def _migrate_to_version_3(database: sqlite3.Connection) -> None:
    """Make room for digests. Earlier rows get none, since one made now would vouch for damage done before."""
    database.execute("ALTER TABLE workspaces ADD COLUMN digest TEXT")
    database.execute("ALTER TABLE parts ADD COLUMN digest TEXT")


_MIGRATIONS = (_create_version_1, _migrate_to_version_2, _migrate_to_version_3)
SCHEMA_VERSION = len(_MIGRATIONS)


@contextmanager
def transaction(path: Path, *, write: bool) -> Iterator[sqlite3.Connection]:
    """One transaction on the file. One that writes first brings the schema up to date."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        connection = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)
        connection.text_factory = lambda text: text.decode(errors="replace")  # a digest tells of the damage
        with closing(connection) as database, database:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            version = schema_version(database)
            if version > SCHEMA_VERSION:
                raise StoreError("the database was written by a newer version of mkps")
            if write and version < SCHEMA_VERSION:
                for migrate in _MIGRATIONS[version:]:
                    migrate(database)
                database.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
            yield database
    except OSError as error:
        raise StoreError(f"the data folder cannot be used ({error.strerror})") from error
    except sqlite3.Error as error:
        raise StoreError(f"the database cannot be used ({error})") from error


def schema_version(database: sqlite3.Connection) -> int:
    """0 for a file that has no tables yet."""
    return int(database.execute("PRAGMA user_version").fetchone()[0])
