"""A workspace's state as it is stored: a JSON document that names its large pieces, or blobs, by key."""

import functools
import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict
from operator import attrgetter
from typing import Any, NamedTuple

from mkps.analysis.changes import Change, Lift, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut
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
from mkps.dashboard.runtime.state import SavedRun, Scenario, State, TriedChanges
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.rules import Rule

_CHANGE_TAGS = {
    Rule: "rule",
    SetCapacity: "capacity",
    SetSetup: "setup",
    SetMaxKnapsacks: "max_knapsacks",
    TakeOut: "take_out",
    Lift: "lift",
}


class KnownBlob(NamedTuple):
    subject: object  # held so that no other object takes its identity
    key: str


class Blobs:
    """The large pieces of one save, by key. Finding a key takes as long as packing, so known ones are reused."""

    def __init__(self, known: dict[int, KnownBlob]) -> None:
        self.packers: dict[str, Callable[[], bytes]] = {}
        self.used: dict[int, KnownBlob] = {}
        self._known = known

    def add(
        self, subject: Any, pack: Callable[[Any], bytes], key_of: Callable[[Any], str] | None = None
    ) -> str:
        """The blob's key: ``key_of(subject)``, or else a hash of its content."""
        blob = self.used.get(id(subject)) or self._known.get(id(subject))
        if blob is None:
            blob = KnownBlob(
                subject, key_of(subject) if key_of else hashlib.sha256(pack(subject)).hexdigest()
            )
        self.used[id(subject)] = blob
        self.packers[blob.key] = lambda: pack(subject)
        return blob.key


def state_to_document(state: State, blobs: Blobs) -> dict[str, Any]:
    """The state as plain lists and dictionaries. Its large pieces are added to ``blobs``, and named by key."""

    def instance(value: Instance) -> dict[str, Any]:
        return {
            "data": blobs.add(value, pack_data, _data_key),
            "name": value.name,
            "rules": blobs.add(value.rules, pack_rules) if value.rules else [],
            "warnings": value.warnings,
            "book": blobs.add(value.book, pack_book) if value.book else None,
            "wording": value.wording,
        }

    def run(value: SavedRun) -> dict[str, Any]:
        return {"run": blobs.add(value, pack_run, attrgetter("key")), "instance": instance(value.instance)}

    return {
        "instance": instance(state.instance),
        "orders": len((state.instance.book or state.instance).orders),
        "settings": asdict(state.settings),
        "history": [instance(value) for value in state.history],
        "runs": [run(value) for value in state.runs],
        "previous": run(state.previous) if state.previous else None,
        "comparison": [run(value) for value in state.comparison],
        "scenarios": [{"name": name, **run(value)} for name, value in state.scenarios],
        "trials": {
            fingerprint: [(_CHANGE_TAGS[type(change)], asdict(change)) for change in changes]
            for fingerprint, changes in state.tried_changes
        },
        "answers": state.answers,
    }


def state_from_document(document: dict[str, Any], blobs: dict[str, bytes], changed: bool) -> State:
    """The state in a document of any schema. Schema 1 lacks some entries, and has the rules in the document."""
    data = functools.cache(lambda key: unpack_data(blobs[key]))
    book = functools.cache(lambda key: unpack_book(blobs[key]))
    instances: dict[str, Instance] = {}

    def instance(entry: dict[str, Any]) -> Instance:
        if (key := json.dumps(entry)) not in instances:
            rules = entry["rules"]
            instances[key] = data(entry["data"]).replace(
                name=entry["name"],
                rules=unpack_rules(blobs[rules]) if isinstance(rules, str) else [Rule(**r) for r in rules],
                warnings=entry.get("warnings", ()),
                book=book(entry["book"]) if entry.get("book") else None,
                wording=entry.get("wording"),
            )
        return instances[key]

    def run(entry: dict[str, Any]) -> SavedRun:
        return unpack_run(blobs[entry["run"]], instance(entry["instance"]), entry["run"])

    return State(
        instance=instance(document["instance"]),
        settings=Settings(**document["settings"]),
        history=tuple(map(instance, document["history"])),
        runs=tuple(map(run, document["runs"])),
        previous=run(document["previous"]) if document.get("previous") else None,
        comparison=tuple(map(run, document["comparison"])),
        scenarios=tuple(Scenario(entry["name"], run(entry)) for entry in document["scenarios"]),
        tried_changes=tuple(
            TriedChanges(fingerprint, tuple(_change(*entry) for entry in entries))
            for fingerprint, entries in document.get("trials", {}).items()
        ),
        answers=document.get("answers", {}),
        changed=changed,
    )


def _data_key(instance: Instance) -> str:
    """A key that is the same for instances that differ only in their rules, so that a new rule writes little."""
    return (instance.replace(rules=()) if instance.rules else instance).fingerprint


def _change(tag: str, fields: dict[str, Any]) -> Change:
    kind = {name: kind for kind, name in _CHANGE_TAGS.items()}[tag]
    return Lift(Rule(**fields["rule"])) if kind is Lift else kind(**fields)
