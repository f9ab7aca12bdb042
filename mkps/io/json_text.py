"""JSON as a checked document, and its layout and numbers for writing it."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import Any

import numpy as np

from mkps.io.read.findings import ReadError, located, refusal
from mkps.io.read.json_outline import Outline
from mkps.model.amounts import Floats

_NEWEST_VERSIONS = {"mkps-instance": 3}  # and 2 for the other formats
_encoder = json.JSONEncoder(
    ensure_ascii=False,
    default=lambda value: clock_text(value) if isinstance(value, datetime) else value.item(),
)


class _NotFinite(float):
    """NaN or Infinity, which Python's parser takes. Its own type keeps it from passing for a number."""


def parse(
    file: str | None,
    data: bytes,
    expected: str,
    *others: str,
    outline: Outline | None = None,
    compact: Callable[[dict[str, Any]], None] | None = None,
) -> dict[str, Any]:
    """The top object of a document in the ``expected`` format or one of the ``others``, in a known version.

    The limits are checked first, unless the text's ``outline`` shows that they were: a parsed document takes
    up to 25 times the memory of its text. ``compact`` may change each object as soon as it is parsed.
    """
    if outline is None:
        Outline(file or "JSON", data)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise refusal(located(f"The key {key!a} is there twice in one object.", file, mend="Keep one."))
        if compact:
            compact(found)
        return found

    try:
        document = json.loads(data, object_pairs_hook=without_repeats, parse_constant=_NotFinite)
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON: {error.msg.removesuffix(' at')} at character {error.colno}."
        raise refusal(
            located(message, file, row=error.lineno, mend="Look for a stray comma, quote or bracket.")
        ) from None
    except ReadError:
        raise
    except ValueError:
        raise refusal(located("A number has thousands of digits.", file)) from None
    if not isinstance(document, dict):
        raise refusal(located(f'The JSON must be one object, with "format": "{expected}".', file))
    if (found := document.get("format", expected)) not in (expected, *others):
        raise refusal(located(f'The format is {shown(found)}, and "{expected}" is needed here.', file))
    known = range(1, _NEWEST_VERSIONS.get(found, 2) + 1)
    if (version := document.get("version", 1)) not in (*known, *map(str, known)):
        message = f"The version is {shown(version)}, and this mkps reads versions 1 to {known[-1]}."
        raise refusal(located(message, file, mend="Update mkps."))
    return document


def shown(value: object) -> str:
    """A value of a document, as a message quotes it."""
    if isinstance(value, list | np.ndarray | dict):
        return "an object" if isinstance(value, dict) else "a list"
    text = json.dumps(value)
    return text if len(text) <= 60 else text[:59] + "…"


def is_text(value: object) -> bool:
    """Whether it is a string without half a surrogate pair, which JSON can hold and UTF-8 cannot."""
    return isinstance(value, str) and (value.isascii() or not re.search("[\ud800-\udfff]", value))


def clock_text(moment: datetime) -> str:
    return moment.isoformat(" ", "minutes")


def dump(value: object) -> str:
    """The value on one line. It may hold NumPy's numbers, and times."""
    return _encoder.encode(value)


def list_text(entries: Iterable[str], indent: str = "") -> str:
    """A list of entries that are JSON already, with a line for each."""
    lines = ",".join(f"\n{indent}  {entry}" for entry in entries)
    return f"[{lines}\n{indent} ]" if lines else "[]"


def object_text(members: Mapping[str, str], indent: str = "", head: Mapping[str, Any] | None = None) -> str:
    """An object of members that are JSON already, with a line for each. The values in ``head`` share the first."""
    lines = [dump(head)[1:-1]] if head else []
    lines += [f'"{key}": {text}' for key, text in members.items()]
    return "{" + f",\n{indent} ".join(lines) + "}"


def plain_numbers(values: Floats) -> list[Any]:
    """Python numbers in the array's shape: 40 and not 40.0, and None for NaN."""
    numbers, whole = np.full(values.shape, None), values == np.rint(values)
    fractional = ~(whole | np.isnan(values))
    numbers[whole] = values[whole].astype(np.int64)
    numbers[fractional] = values[fractional]
    return numbers.tolist()
