"""Instances and runs as bytes for the store: NumPy archives with a JSON header, and never a pickle."""

import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from mkps.dashboard.runtime.state import SavedRun
from mkps.instance import Instance
from mkps.plan import Plan
from mkps.result import Phase, Progress, Result
from mkps.settings import Settings

_NAMES = ("knapsacks", "families", "orders")
_ARRAYS = ("capacity", "setup_weight", "setup_cost", "family_of", "weight", "profit")


def pack_data(instance: Instance) -> bytes:
    """All but the name and the rules, which change often and are kept apart."""
    header = {key: getattr(instance, key) for key in _NAMES} | {"extras": dict(instance.extras)}
    return _pack(header, {key: getattr(instance, key) for key in _ARRAYS})


def unpack_data(content: bytes) -> Instance:
    header, arrays = _unpack(content)
    return Instance(**header, **arrays)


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
