"""Folders for a solver's files, which are removed even if the process that wrote them is killed.

A parent gives each worker process a prefix for its folders' names, and removes all that begin with it when the
worker ends. The prefix of a worker's own worker begins with the same text.
"""

import contextlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PREFIX_VARIABLE = "MKPS_SCRATCH_PREFIX"


def new_prefix() -> str:
    """A prefix that no other process has, and that extends this process's own."""
    return f"{os.environ.get(PREFIX_VARIABLE, 'mkps-')}{secrets.token_hex(4)}-"


def remove_folders(prefix: str) -> None:
    """Remove the scratch folders whose names begin with a prefix from ``new_prefix``."""
    with contextlib.suppress(OSError):
        for folder in Path(_system_folder()).glob(f"{prefix}*"):
            shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def in_scratch_folder() -> Iterator[None]:
    """Make a new folder the whole process's working and temporary folder, and remove it afterwards."""
    usual = tempfile.tempdir
    with (
        tempfile.TemporaryDirectory(
            prefix=new_prefix(), dir=_system_folder(), ignore_cleanup_errors=True
        ) as folder,
        contextlib.chdir(folder),
    ):
        tempfile.tempdir = folder
        try:
            yield
        finally:
            tempfile.tempdir = usual


@cache
def _system_folder() -> str:
    """The system's temporary folder, remembered so that it is found while a scratch folder stands in for it."""
    return tempfile.gettempdir()
