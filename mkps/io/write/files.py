"""Files are written whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from mkps.errors import InputError

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def written_whole(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes ``path`` if the block succeeds."""
    target = Path(os.path.realpath(path))  # a link stays a link
    temporary = target.parent / f".mkps-{secrets.token_hex(6)}{Path(path).suffix}"
    try:
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """As ``written_whole``, for a path that the user gave: a failure is an ``InputError`` that names it."""
    try:
        check_writable(path)
        with written_whole(path) as temporary:
            yield temporary
    except OSError as error:
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path} cannot be written: {error.strerror or error}.{hint}") from None


def write_whole(path: PathLike, data: bytes | str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data.encode() if isinstance(data, str) else data)


def check_writable(path: PathLike) -> None:
    """Refuse a path that is sure to fail, so that a caller can do so before long work."""
    target = Path(path)
    if not target.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {target.parent}.")
    if target.exists() and not target.is_file():
        raise InputError(f"{path} cannot be written: it is a folder or a device, not a file.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: the folder is read-only.")
