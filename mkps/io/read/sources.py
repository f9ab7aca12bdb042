"""Where the bytes come from, and how many of them are taken."""

from pathlib import Path
from typing import NamedTuple

from mkps.io.read.findings import Finding, refusal
from mkps.io.write.files import PathLike

SUFFIXES = ("csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "json")

MAX_FILE_BYTES = 150_000_000  # all the files of one reading
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 25_000_000
MAX_WORKBOOK_CELLS = 10_000_000
MAX_TABLES = 2_000
MAX_JSON_DEPTH = 20


class Upload(NamedTuple):
    """A file's name and content, or pasted text."""

    name: str
    data: bytes | str


Source = PathLike | Upload


def fetch(source: Source, room: int = MAX_FILE_BYTES) -> tuple[str, bytes]:
    """The name to show for a source, and its content."""
    if isinstance(source, Upload):
        name, data = source
        if isinstance(data, str):
            data = data.encode("utf-8-sig", "replace")
    else:
        path = Path(source)
        name = path.name or str(path)
        try:
            with path.open("rb") as file:
                data = file.read(room + 1)
        except FileNotFoundError:
            raise refusal(Finding("There is no such file.", str(path))) from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise refusal(Finding(f"It cannot be opened: {cause}.", str(path))) from None
    if len(data) > room:
        raise over_limit(name, "too large", f"{MAX_FILE_BYTES // 10**6} MB for all files together")
    if not data:
        raise refusal(Finding("The file is empty.", name))
    return name.encode("utf-8", "replace").decode(), bytes(data)


def over_limit(file: str, what: str, limit: str) -> Exception:
    mend = "Leave out the rows and columns that are not needed."
    return refusal(Finding(f"The file is {what}: the limit is {limit}.", file, mend=mend))
