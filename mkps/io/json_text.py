"""JSON as a checked document, and numbers for writing it."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from mkps.amounts import Floats
from mkps.io.read.findings import Finding, ReadError, refusal
from mkps.io.read.sources import MAX_CELLS, MAX_JSON_DEPTH, over_limit
from mkps.limits import MAX_ORDERS

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_MOST_CONTAINERS = 3 * MAX_ORDERS + 500_000


def parse(file: str | None, data: bytes, expected: str) -> dict[str, Any]:
    """The top object of a document in the ``expected`` format, in a version that this code reads."""
    _check_size(file or "JSON", data)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise refusal(Finding(f"The key {key!a} is there twice in one object.", file, mend="Keep one."))
        return found

    try:
        document = json.loads(data, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON: {error.msg.removesuffix(' at')} at character {error.colno}."
        raise refusal(
            Finding(message, file, row=error.lineno, mend="Look for a stray comma, quote or bracket.")
        ) from None
    except ReadError:
        raise
    except ValueError:
        raise refusal(Finding("A number has thousands of digits.", file)) from None
    if not isinstance(document, dict):
        raise refusal(Finding(f'The JSON must be one object, with "format": "{expected}".', file))
    if (found := document.get("format", expected)) != expected:
        raise refusal(Finding(f'The format is {shown(found)}, and "{expected}" is needed here.', file))
    if (version := document.get("version", 1)) not in (1, "1"):
        message = f"The version is {shown(version)}, and this mkps reads version 1."
        raise refusal(Finding(message, file, mend="Update mkps."))
    return document


def _check_size(file: str, data: bytes) -> None:
    """Before parsing, since a parsed document takes up to 25 times the memory of its text."""
    containers, values, texts = data.count(b"[") + data.count(b"{"), data.count(b","), data.count(b'"') // 2
    if containers > _MOST_CONTAINERS or max(values, 2 * texts) > MAX_CELLS:
        raise over_limit(
            file, "too large", f"{_MOST_CONTAINERS:,} lists and objects, and {MAX_CELLS:,} values"
        )
    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~quotes & ~np.logical_xor.accumulate(quotes)]
    depth = np.where((brackets == ord("[")) | (brackets == ord("{")), 1, -1).cumsum(dtype=np.int32)
    if depth.max(initial=0) > MAX_JSON_DEPTH:
        raise refusal(Finding(f"The JSON is nested too deeply: the limit is {MAX_JSON_DEPTH} levels.", file))


def shown(value: object) -> str:
    text = (
        "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else json.dumps(value)
    )
    return text if len(text) <= 60 else text[:59] + "…"


def is_text(value: object) -> bool:
    """Half a surrogate pair can be written in JSON, but in no file or page after it."""
    return isinstance(value, str) and (value.isascii() or not re.search("[\ud800-\udfff]", value))


def plain_numbers(values: Floats) -> list[Any]:
    """Python numbers in the array's shape: 40 and not 40.0, and None for NaN."""
    numbers = values.astype(object)
    whole = values == np.rint(values)
    numbers[whole] = values[whole].astype(np.int64)
    numbers[np.isnan(values)] = None
    return numbers.tolist()
