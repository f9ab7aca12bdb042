"""All that a workspace remembers, as one immutable value that is saved whole.

A new stored part is one more field of ``State``, declared with ``stored``. Its type may nest what
``state_document.py`` lists. Workspaces that were saved without it open with its default.
"""

import uuid
from collections.abc import Callable, Hashable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from operator import attrgetter
from typing import Any, NamedTuple

from mkps.analysis.changes import Change
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.uploads import Intake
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
    run: SavedRun | SavedSchedule


class TriedChanges(NamedTuple):
    """The changes being tried on the What-if page. They name parts of the instance with this fingerprint."""

    fingerprint: str
    changes: tuple[Change, ...]


def stored(words: str, default: Any, *, entries_by: Callable[[Any], Hashable] | None = None) -> Any:
    """A field of the state. ``words`` name it, or one entry of a tuple, in a message about damage or a clash.

    ``entries_by`` tells the entries of a tuple apart, so that those of two servers can be merged.
    """
    return field(default_factory=lambda: default, metadata={"words": words, "entries_by": entries_by})


@dataclass(frozen=True)
class State:
    instance: Instance = field(metadata={"words": "the data in use"})
    _: KW_ONLY
    settings: Settings = stored("the settings of the solve", Settings())
    history: tuple[Instance, ...] = stored("a step of Undo", ())  # the latest last
    # The latest plan for each of the latest instances.
    runs: tuple[SavedRun, ...] = stored("a plan", (), entries_by=attrgetter("instance.fingerprint"))
    comparison: tuple[SavedRun, ...] = stored("a run on Compare", ())
    asked_to_compare: tuple[Settings, ...] = stored("the methods chosen on Compare", ())
    scenarios: tuple[Scenario, ...] = stored("the scenario", (), entries_by=attrgetter("name"))
    tried_changes: tuple[TriedChanges, ...] = stored(
        "the changes on What if", (), entries_by=attrgetter("fingerprint")
    )
    previous: SavedRun | None = stored("the plan from before the data changed", None)
    # Reading options, by the signature of the headers.
    answers: Mapping[str, Mapping[str, Any]] = stored("the answers about your files", {})
    intake: Intake = stored("the upload that was waiting", Intake())
    # The schedule in use is the last, and Undo goes back through the others.
    schedules: tuple[SavedSchedule, ...] = stored("a schedule", (), entries_by=attrgetter("key"))
    schedule_seconds: float = stored("the time limit of the schedule", 60.0)
    changed: bool = True  # false while it holds only the sample that it began with


# The fields that the stored document holds. The database has a column of its own for `changed`.
PARTS = tuple(part for part in fields(State) if part.metadata)
