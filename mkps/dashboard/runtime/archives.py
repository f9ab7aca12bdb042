"""Instances and runs as bytes for the store: NumPy archives with a JSON header, and never a pickle."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from mkps.book import OrderBook
from mkps.dashboard.runtime.state import SavedRun
from mkps.io.book_json import book_from_document, book_to_json
from mkps.methods.settings import Settings
from mkps.model.fields import FIELDS
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Phase, Progress, Result
from mkps.model.rules import Rule

_FILLED = "_filled"


def pack_data(instance: Instance) -> bytes:
    """What the fingerprint covers, but for the rules, which change often and are kept apart."""
    header, arrays = {}, {}
    for key, *_ in FIELDS:
        values = getattr(instance, key)
        if not isinstance(values, np.ndarray):
            header[key] = dict(values) if isinstance(values, Mapping) else values
        elif values.ndim == 2:  # most orders of an order book can go in few of its knapsacks
            filled = ~np.isnan(values)
            arrays[key], arrays[key + _FILLED] = values[filled], np.packbits(filled, axis=1)
        else:
            arrays[key] = values
    return _pack(header, arrays)


def unpack_data(content: bytes) -> Instance:
    header, arrays = _unpack(content)
    for key, *_ in FIELDS:
        if key + _FILLED in arrays:
            filled = np.unpackbits(arrays.pop(key + _FILLED), axis=1, count=len(header["knapsacks"]))
            table = np.full(filled.shape, np.nan)
            table[filled.view(bool)] = arrays[key]
            arrays[key] = table
    return Instance(**header, **arrays)


def pack_book(book: OrderBook) -> bytes:
    return book_to_json(book, whole_warnings=True).encode()


def unpack_book(content: bytes) -> OrderBook:
    return book_from_document(json.loads(content))


def pack_rules(rules: Sequence[Rule]) -> bytes:
    return json.dumps([(rule.kind, rule.family, rule.knapsack, rule.order) for rule in rules]).encode()


def unpack_rules(content: bytes) -> tuple[Rule, ...]:
    return tuple(Rule(*fields) for fields in json.loads(content))


def pack_run(run: SavedRun) -> bytes:
    """All but the instance."""
    header = {key: value for key, value in vars(run.result).items() if key != "plan"}
    header |= {"bound_units": int(run.result.bound_units), "settings": asdict(run.settings)}
    return _pack(header, {"assignment": run.result.plan.assignment.astype(np.int16)})


def unpack_run(content: bytes, instance: Instance, key: str) -> SavedRun:
    header, arrays = _unpack(content)
    result = Result(
        method=header["method"],
        plan=Plan(instance, arrays["assignment"]),
        bound_units=header["bound_units"],
        stopped_by=header["stopped_by"],
        seconds=header["seconds"],
        phases=tuple(Phase(*phase) for phase in header["phases"]),
        progress=tuple(Progress(*point) for point in header["progress"]),
        details=header["details"],
    )
    return SavedRun(result, Settings(**header["settings"]), key)


def _pack(header: dict[str, Any], arrays: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    return buffer.getvalue()


def _unpack(content: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    arrays = dict(np.load(io.BytesIO(content), allow_pickle=False))
    return json.loads(arrays.pop("header").tobytes()), arrays
