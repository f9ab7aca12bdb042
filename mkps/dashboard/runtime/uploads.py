"""What a workspace remembers about how its data came in."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mkps.io.editing.edits import RowEdit, logged
from mkps.io.uploads.attempt import Arrival

_MOST_EDITS = 1_000


@dataclass(frozen=True)
class Intake:
    waiting: Arrival | None = None  # files that are not in use yet
    typed: tuple[RowEdit, ...] = ()  # what was filled in for them, which outlasts any one file
    choices: Mapping[str, Any] = field(default_factory=dict)  # and what was chosen
    edits: tuple[RowEdit, ...] = ()  # those made by hand in the data in use, which an upload may take back
    orders_are_newer: bool = False  # whether orders were uploaded since the last plan was made

    def with_edits(self, edits: Iterable[RowEdit]) -> "Intake":
        return replace(self, edits=tuple(logged(self.edits, edits)[-_MOST_EDITS:]))
