"""What a workspace remembers about how its data came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mkps.io.editing.edits import RowEdit
from mkps.io.uploads.attempt import Arrival


@dataclass(frozen=True)
class Intake:
    waiting: Arrival | None = None  # files that are not in use yet
    typed: tuple[RowEdit, ...] = ()  # what was filled in for them, which outlasts any one file
    choices: Mapping[str, Any] = field(default_factory=dict)  # and what was chosen
    edits: tuple[RowEdit, ...] = ()  # those made by hand in the data in use, which an upload may take back
    orders_are_newer: bool = False  # whether orders were uploaded since the last plan was made
