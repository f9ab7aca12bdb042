"""Where the bytes come from, and how many of them are taken."""

import os
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Union

from mkps.io.read.findings import ReadError, refusal
from mkps.io.write.files import PathLike

if TYPE_CHECKING:
    import pandas as pd

SUFFIXES = ("csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "json")

MAX_FILE_BYTES = 150_000_000  # all the files of one reading
MAX_JSON_BYTES = 250_000_000  # a file named *.json, which spells out each order in each knapsack
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 25_000_000
MAX_WORKBOOK_CELLS = 10_000_000
MAX_TABLES = 2_000
MAX_JSON_DEPTH = 20


class Upload(NamedTuple):
    """A file's name and content, pasted text, or a named DataFrame."""

    name: str
    data: Union[bytes, str, "pd.DataFrame"]


Source = Union[PathLike, Upload, IO[Any], "pd.DataFrame"]


def fetch(source: Source, room: int = MAX_FILE_BYTES) -> tuple[str, bytes]:
    """The name to show for a file, and its content. An open file is read from where it stands."""
    name = _name(source)
    if name.lower().endswith(".json"):
        room += MAX_JSON_BYTES - MAX_FILE_BYTES
    data: object
    try:
        if isinstance(source, Upload):
            data = source.data
        elif isinstance(source, str | os.PathLike):
            if (path := Path(source)).is_file() and path.stat().st_size > room:
                raise _too_many_bytes(name)
            with path.open("rb") as file:
                data = file.read(room + 1)
        else:
            data = read(room + 1) if callable(read := getattr(source, "read", None)) else source
    except ReadError:
        raise
    except FileNotFoundError:
        raise refusal("There is no such file.", str(source)) from None
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        where = str(source) if isinstance(source, str | os.PathLike) else name
        raise refusal(f"It cannot be opened: {cause}.", where) from None
    if data is source or not isinstance(data, str | bytes | bytearray | memoryview):
        mend = "Give a path, an open file, or a pandas or polars DataFrame."
        raise refusal(f"An object of type {type(data).__name__} cannot be read.", mend=mend)
    if isinstance(data, str):
        data = data.encode("utf-8-sig", "replace") if data else b""
    if len(data) > room:
        raise _too_many_bytes(name)
    if not data:
        raise refusal("The file is empty.", name)
    return name.encode("utf-8", "replace").decode(), bytes(data)


def _name(source: Source) -> str:
    if isinstance(source, Upload):
        return source.name
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return (Path(path).name or str(path)) if isinstance(path, str | os.PathLike) else "open file"


def _too_many_bytes(file: str) -> Exception:
    limit = f"{MAX_FILE_BYTES // 10**6} MB for all files together, or {MAX_JSON_BYTES // 10**6} MB for one .json file"
    return over_limit(file, "too large", limit)


def over_limit(file: str, what: str, limit: str) -> Exception:
    mend = "Leave out the rows and columns that are not needed."
    return refusal(f"The file is {what}: the limit is {limit}.", file, mend=mend)
