"""All that a workspace remembers, as one immutable value that is saved whole."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mkps.analysis.changes import Change
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.result import Result


@dataclass(frozen=True, eq=False)
class SavedRun:
    """A finished solve and the settings it was given."""

    result: Result
    settings: Settings
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def instance(self) -> Instance:
        return self.result.plan.instance


class Scenario(NamedTuple):
    name: str
    run: SavedRun


class TriedChanges(NamedTuple):
    """The changes being tried on the What-if page. They name parts of the instance with this fingerprint."""

    fingerprint: str
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class State:
    instance: Instance
    settings: Settings = field(default_factory=Settings)
    history: tuple[Instance, ...] = ()  # for Undo, the latest last
    runs: tuple[SavedRun, ...] = ()  # the latest plan for each of the latest instances
    comparison: tuple[SavedRun, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    tried_changes: tuple[TriedChanges, ...] = ()
    previous: SavedRun | None = None  # the plan that was in use when the data last changed
    answers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # reading options, by headers
    changed: bool = True  # false while it holds only the sample that it began with
