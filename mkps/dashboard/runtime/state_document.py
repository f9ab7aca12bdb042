"""A workspace's state as it is stored: a JSON document that names its large pieces, or blobs, by key.

A value may nest instances, plans, runs, bytes, arrays, dataclasses, named tuples, tuples, lists, sets, mappings,
dates, decimals and what JSON holds. In the document a tuple is a list, and every object names its kind under "@".
The names of the dataclasses and named tuples that ``State`` mentions are therefore part of the format.
"""

import functools
import hashlib
import io
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime, time
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple, get_args, get_type_hints

import numpy as np
import pandas as pd

from mkps.dashboard.runtime.archives import (
    pack_book,
    pack_data,
    pack_rules,
    pack_run,
    unpack_book,
    unpack_data,
    unpack_rules,
    unpack_run,
)
from mkps.dashboard.runtime.state import PARTS, SavedRun, State
from mkps.model.goal import Goal
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.rules import Rule
from mkps.wording.findings import from_document, to_document

_VERSION = 3
_COLLECTIONS: dict[str, Any] = {"list": list, "set": set, "frozenset": frozenset}
_DATES: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}  # a datetime is a date too
# What the changes on What if were called until schema 2.
_EARLIER_NAMES = {
    "rule": "Rule",
    "capacity": "SetCapacity",
    "setup": "SetSetup",
    "max_knapsacks": "SetMaxKnapsacks",
    "take_out": "TakeOut",
    "lift": "Lift",
}


class DamagedBlob(Exception):
    """A blob is missing, or is not what was written."""


class KnownBlob(NamedTuple):
    subject: object  # held so that no other object takes its identity
    key: str


class Writer:
    """Turns values into plain lists and dictionaries, and collects the blobs that these name.

    Finding a blob's key takes as long as packing it, so the ``known`` ones of the last save are reused.
    """

    def __init__(self, known: Mapping[int, KnownBlob]) -> None:
        self.packers: dict[str, Callable[[], bytes]] = {}
        self.used: dict[int, KnownBlob] = {}
        self._known = known

    def document(self, state: State) -> dict[str, Any]:
        orders = len((state.instance.book or state.instance).orders)
        parts = {part.name: self.entry(getattr(state, part.name)) for part in PARTS}
        return {"version": _VERSION, "orders": orders, **parts}

    def entry(self, value: Any) -> Any:
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, np.generic):
            return self.entry(value.item())
        if isinstance(value, Instance):
            return self._instance(value)
        if isinstance(value, SavedRun):
            key = self._blob(value, pack_run, attrgetter("key"))
            return {"@": "run", "run": key, "instance": self._instance(value.instance)}
        if isinstance(value, Plan):
            key = self._blob(value.assignment, _pack_array)
            return {"@": "plan", "assignment": key, "instance": self._instance(value.instance)}
        if isinstance(value, bytes):
            return {"@": "bytes", "key": self._blob(value, bytes)}
        if isinstance(value, np.ndarray):
            return {"@": "array", "key": self._blob(value, _pack_array)}
        if _records().get(type(value).__name__) is type(value):
            names = _field_names(type(value))
            return {"@": type(value).__name__} | {name: self.entry(getattr(value, name)) for name in names}
        if type(value) is tuple:
            return [self.entry(each) for each in value]
        if isinstance(value, Mapping):
            return {"@": "mapping", "items": [self.entry(item) for item in value.items()]}
        if isinstance(value, list):
            return {"@": "list", "items": self.entry(tuple(value))}
        if isinstance(value, set | frozenset):
            return {"@": type(value).__name__, "items": sorted(map(self.entry, value), key=json.dumps)}
        if isinstance(value, Decimal):
            return {"@": "decimal", "text": str(value)}
        if value is pd.NA or value is pd.NaT:
            return None
        for name, kind in _DATES.items():
            if isinstance(value, kind):
                return {"@": name, "text": value.isoformat()}
        raise TypeError(f"A workspace cannot store a {type(value).__name__}: no field of State mentions it.")

    def _instance(self, value: Instance) -> dict[str, Any]:
        return {
            "@": "instance",
            "data": self._blob(value, pack_data, _data_key),
            "name": value.name,
            "rules": self._blob(value.rules, pack_rules) if value.rules else [],
            "warnings": list(map(to_document, value.warnings)),
            "book": self._blob(value.book, pack_book) if value.book else None,
            "wording": dict(value.wording),
            "goal": value.goal.to_document(),
        }

    def _blob(
        self, subject: Any, pack: Callable[[Any], bytes], key_of: Callable[[Any], str] | None = None
    ) -> str:
        """The blob's key: ``key_of(subject)``, or else a hash of its content."""
        blob = self.used.get(id(subject)) or self._known.get(id(subject))
        if blob is None:
            key = key_of(subject) if key_of else hashlib.sha256(pack(subject)).hexdigest()
            blob = KnownBlob(subject, key)
        self.used[id(subject)] = blob
        self.packers[blob.key] = lambda: pack(subject)
        return blob.key


class Reader:
    """Turns a document of any schema back into a state. A damaged blob costs only the entries that need it."""

    def __init__(self, blobs: Mapping[str, bytes]) -> None:
        self.lost: list[str] = []  # the words for each entry that was left out
        self._blobs = blobs
        self._data = functools.cache(lambda key: unpack_data(self._blob(key)))
        self._book = functools.cache(lambda key: unpack_book(self._blob(key)))
        self._instances: dict[str, Instance] = {}

    def state(self, document: dict[str, Any], changed: bool) -> State:
        """Raises ``DamagedBlob`` if no data at all is left."""
        if "version" not in document:
            document = _upgraded(document)
        values: dict[str, Any] = {}
        for part in PARTS:
            if part.name not in document:
                continue
            entry, words = document[part.name], part.metadata["words"]
            if isinstance(entry, list):
                values[part.name] = tuple(value for each in entry for value in self._if_whole(each, words))
            else:
                values.update((part.name, value) for value in self._if_whole(entry, words))
        if "instance" not in values:
            if values["history"]:
                values["instance"], values["history"] = values["history"][-1], values["history"][:-1]
            elif self._instances:
                values["instance"] = next(iter(self._instances.values()))
            else:
                raise DamagedBlob
        return State(**values, changed=changed)

    def _if_whole(self, entry: Any, words: str) -> Iterator[Any]:
        try:
            yield self._value(entry)
        except DamagedBlob:
            is_named = isinstance(entry, dict) and entry["@"] != "instance" and "name" in entry
            self.lost.append(f"{words} {entry['name']}" if is_named else words)

    def _value(self, entry: Any) -> Any:
        if isinstance(entry, list):
            return tuple(map(self._value, entry))
        if not isinstance(entry, dict):
            return entry
        match kind := entry["@"]:
            case "instance":
                return self._instance(entry)
            case "run":
                return unpack_run(self._blob(entry["run"]), self._instance(entry["instance"]), entry["run"])
            case "plan":
                return Plan(self._instance(entry["instance"]), self._array(entry["assignment"]))
            case "bytes":
                return self._blob(entry["key"])
            case "array":
                return self._array(entry["key"])
            case "mapping":
                return dict(self._value(entry["items"]))
            case "decimal":
                return Decimal(entry["text"])
        if kind in _COLLECTIONS:
            return _COLLECTIONS[kind](self._value(entry["items"]))
        if kind in _DATES:
            return _DATES[kind].fromisoformat(entry["text"])
        return _records()[kind](**{name: self._value(each) for name, each in entry.items() if name != "@"})

    def _instance(self, entry: dict[str, Any]) -> Instance:
        if (key := json.dumps(entry | {"@": "instance"}, sort_keys=True)) not in self._instances:
            rules = entry["rules"]  # schema 1 has them in the document, and lacks the entries after them
            self._instances[key] = self._data(entry["data"]).replace(
                name=entry["name"],
                rules=unpack_rules(self._blob(rules))
                if isinstance(rules, str)
                else [Rule(**r) for r in rules],
                warnings=map(from_document, entry.get("warnings", ())),
                book=self._book(entry["book"]) if entry.get("book") else None,
                wording=entry.get("wording"),
                goal=Goal.from_document(entry["goal"]) if "goal" in entry else None,
            )
        return self._instances[key]

    def _array(self, key: str) -> np.ndarray:
        return np.load(io.BytesIO(self._blob(key)), allow_pickle=False)

    def _blob(self, key: str) -> bytes:
        if key not in self._blobs:
            raise DamagedBlob
        return self._blobs[key]


def _upgraded(old: dict[str, Any]) -> dict[str, Any]:
    """A document of schema 1 or 2, whose objects do not name their kinds, in today's form."""

    def run(entry: dict[str, Any]) -> dict[str, Any]:
        return {"@": "run", "run": entry["run"], "instance": entry["instance"]}

    def change(name: str, values: dict[str, Any]) -> dict[str, Any]:
        return {"@": _EARLIER_NAMES[name]} | (
            {"rule": change("rule", values["rule"])} if name == "lift" else values
        )

    return {
        "instance": {"@": "instance"} | old["instance"],
        "settings": {"@": "Settings"} | old["settings"],
        "history": [{"@": "instance"} | entry for entry in old["history"]],
        "runs": [run(entry) for entry in old["runs"]],
        "comparison": [run(entry) for entry in old["comparison"]],
        "scenarios": [
            {"@": "Scenario", "name": entry["name"], "run": run(entry)} for entry in old["scenarios"]
        ],
        "tried_changes": [
            {
                "@": "TriedChanges",
                "fingerprint": fingerprint,
                "changes": [change(*entry) for entry in entries],
            }
            for fingerprint, entries in old.get("trials", {}).items()
        ],
        "previous": run(old["previous"]) if old.get("previous") else None,
        "answers": Writer({}).entry(old.get("answers", {})),
    }


@functools.cache
def _records() -> dict[str, type]:
    """The dataclasses and named tuples that ``State`` mentions, by name. A document can build no other class."""
    found: dict[str, type] = {}
    waiting: list[Any] = [State]
    while waiting:
        kind = waiting.pop()
        waiting.extend(get_args(kind))
        if kind in (Instance, Plan, SavedRun) or not isinstance(kind, type) or not _field_names(kind):
            continue
        if kind.__name__ not in found:
            found[kind.__name__] = kind
            waiting.extend(get_type_hints(kind, localns={"pd": pd}).values())
        elif found[kind.__name__] is not kind:
            raise TypeError(f"State mentions two classes called {kind.__name__}.")
    return found


def _field_names(kind: type) -> tuple[str, ...]:
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind) if field.init)
    return getattr(kind, "_fields", ())


def _pack_array(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def _data_key(instance: Instance) -> str:
    """A key that is the same for instances that differ only in their rules, so that a new rule writes little."""
    return (instance.replace(rules=()) if instance.rules else instance).fingerprint
