"""Editable tables, headed in the words of the user's data. A grid reports what is typed in it as edits."""

import uuid
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mkps.book.columns import Column
from mkps.book.source import Source
from mkps.io.editing.edits import Row, RowEdit, rows_of
from mkps.io.editing.source import grids_of
from mkps.wording.words import Words, capitalized

# By field or by kind. Other columns are headed as in written tables.
_TITLES = {
    "run_time": "Run time",
    "setup_time": "Setup time",
    "piece_time": "Time per piece",
    "time": "Time",
    "hours": "Overtime",
    "extra": "Extra time",
    "profit": "Profit",
    "cost": "Cost",
    "priority": "Priority as a number",
    "booked": "Already booked",
    "limit": "Most knapsacks",
}
_HELP = {
    "limit": 'How many knapsacks the family may run in, with a setup in each: a number, or "any".',
    "date": "A date such as 2027-03-01 or 2027-03-01 14:00, or a week such as 2027-W09.",
    "period": "Its first day, such as 2027-03-01, or a week such as 2027-W09.",
    "moment": "A whole day such as 2027-03-01, or a time such as 2027-03-01 14:00.",
    "clock": "A time of day such as 06:00.",
    "days": "Days such as Mon-Fri, Sat or Mon,Wed, or one date. Empty is every day.",
    "speed": "Divides run times, but not setups.",
    "priority": "A larger number matters more. Empty counts as 1.",
}

# A cell's editor acts on each key in a timer. While the page is being redrawn, the timer of the last digit fires
# after Enter was pressed, and closes the editor without its value. This runs those timers before the next key.
_KEYS_IN_TURN = """<script>
window.mkpsTimeout ??= window.setTimeout.bind(window);
window.setTimeout = (act, delay, ...rest) =>
  delay === 0 && window.event?.type === "keydown" && window.event.target.closest?.(".gdg-clip-region")
    ? queueMicrotask(act)
    : window.mkpsTimeout(act, delay, ...rest);
</script>"""


def allow_quick_typing() -> None:
    st.html(_KEYS_IN_TURN, unsafe_allow_javascript=True)


@dataclass
class Grid:
    """A table as it was drawn. It must stay the same while someone types in it, or their cursor is lost."""

    name: str
    drawn: pd.DataFrame
    key: str = field(default_factory=lambda: f"grid-{uuid.uuid4().hex}")
    taken: dict[int, Row | None] = field(default_factory=dict)  # the typed rows when edits were last taken

    @property
    def is_on_page(self) -> bool:
        return self.key in st.session_state

    def shows(self, table: pd.DataFrame) -> bool:
        return self.is_on_page and not self._typed() and self.drawn.equals(table)

    def edits(self) -> list[RowEdit]:
        """What was typed since ``take`` was last called."""
        typed = self._typed()
        states = [
            [rows[at] if at in rows else self._drawn_row(at) for rows in (self.taken, typed)]
            for at in sorted(self.taken | typed)
        ]
        return [RowEdit(self.name, before, after) for before, after in states if before != after]

    def take(self) -> None:
        self.taken = self._typed()

    def draw(
        self, columns: Mapping[str, Any], on_change: Callable[[], None], *, adds_rows: bool = True
    ) -> None:
        st.data_editor(
            self.drawn.reset_index(drop=True),
            key=self.key,
            num_rows="dynamic" if adds_rows else "fixed",
            hide_index=True,
            placeholder="",
            column_config=columns,
            on_change=on_change,
        )

    def _drawn_row(self, position: int) -> Row | None:
        return rows_of(self.drawn.iloc[[position]])[0] if position < len(self.drawn) else None

    def _typed(self) -> dict[int, Row | None]:
        """The rows that were touched, by position. One that is deleted or empty is None."""
        state = st.session_state.get(self.key) or {}
        cells = {int(at): row for at, row in state.get("edited_rows", {}).items()}
        cells |= dict(enumerate(state.get("added_rows", ()), len(self.drawn)))
        rows: dict[int, Row | None] = {}
        for at, typed in cells.items():
            row = self._drawn_row(at) or dict.fromkeys(self.drawn)
            row |= {
                name: None if cell == "" or cell is False else cell
                for name, cell in typed.items()
                if name in row
            }
            rows[at] = row if any(cell is not None for cell in row.values()) else None
        return rows | dict.fromkeys(state.get("deleted_rows", ()))


def column_settings(grid: Grid, source: Source, words: Words, extras: Collection[str] = ()) -> dict[str, Any]:
    """``extras`` are the columns that have the user's own headers."""
    declared = grids_of(source).columns_in(grid.name)
    settings: dict[str, Any] = {}
    for name in (name for name in map(str, grid.drawn) if name not in extras):
        role, space, place = name.partition(" ")
        column = declared.get(role) or Column("text")
        title = "Family" if name == "family" and "product" in grid.drawn else _title(role, column, words)
        about = words.say(_HELP.get(column.kind) or _HELP.get(role, "")) or None
        if column.kind == "number":
            # Without a format a cell shows up to four decimals, so whatever is typed next shows too.
            values = grid.drawn[name].dropna().to_numpy(float)
            digits = None if np.allclose(values, values.round(4), rtol=0, atol=1e-7) else "%,.6f"
            settings[name] = st.column_config.NumberColumn(title + space + place, help=about, format=digits)
        else:
            settings[name] = st.column_config.Column(title, help=about)
    return settings


def _title(role: str, column: Column, words: Words) -> str:
    if role == "rate" and not words.weight_unit:
        return "Rate"
    header = capitalized((column.header_in(words.weight_unit) or role).replace("_", " "))
    title = _TITLES.get(role) or _TITLES.get(column.kind, header)
    if column.unit == "money":
        return words.money_title(title)
    if column.unit == "time":
        return words.weight_title(title)
    return f"{title} (%)" if column.unit == "fraction" else words.say(title)
