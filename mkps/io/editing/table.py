"""The cells of one edited table, checked so that each fault names its row."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mkps.book.columns import Column
from mkps.book.dates import read_moments
from mkps.errors import InputError, shorten
from mkps.io.editing.edits import blanks
from mkps.io.read.findings import Log
from mkps.model.amounts import Flags, Floats
from mkps.model.limits import MAX_VALUE
from mkps.wording.findings import Finding, Place, Remedy


class EditedTable:
    """One edited table, without its empty rows."""

    def __init__(
        self,
        title: str,
        frame: pd.DataFrame,
        key: str,
        before: Sequence[str],
        log: Log,
        *,
        named: bool = True,
    ) -> None:
        """``key`` is the column of the rows' names, which may be empty unless ``named``."""
        used = ~blanks(frame).all(axis=1).to_numpy(bool)
        self.title, self.key, self.log, self.before = title, key, log, before
        self.frame, self.rows = frame[used], np.flatnonzero(used) + 1
        self.origins = [
            at if isinstance(at, int) and 0 <= at < len(before) else None for at in self.frame.index.tolist()
        ]
        unchanged = set(before)
        self.names = [name if name in unchanged else name.strip() for name in self.texts(key)]
        self.refuse(
            np.array([named and not name for name in self.names], bool),
            key,
            "The name is missing.",
            "Fill it in.",
        )

    def texts(self, column: str) -> list[str]:
        return self.frame[column].astype("string").fillna("").tolist()

    def renamed(self) -> dict[str, str]:
        """The name that each surviving row has now, by its old name."""
        by_row = {
            self.before[at]: name for at, name in zip(self.origins, self.names, strict=True) if at is not None
        }
        return {name: name for name in self.names} | by_row

    def refuse(self, wrong: Flags, column: str, message: str, mend: str = "") -> None:
        indices = np.flatnonzero(wrong).tolist()
        self.log.many_problems(
            (self._finding(index, column, message, mend) for index in indices), len(indices)
        )

    def _finding(self, index: int, column: str, message: str, mend: str = "") -> Finding:
        """The editor shows no row numbers, so the message starts with the row's name."""
        name = self.names[index]
        whose = f"{self.key.capitalize()} {shorten(name)}. " if name else ""
        place = Place(self.title, row=int(self.rows[index]), column=column.replace("_", " "))
        return Finding(whose + message, "cell", place, Remedy(mend) if mend else None)

    def refuse_repeats(self, keys: Sequence[object]) -> None:
        uses = Counter(keys)
        again = np.array(
            [uses[key] > 1 and bool(name) for key, name in zip(keys, self.names, strict=True)], bool
        )
        self.refuse(again, self.key, "This name is there more than once.", "Give each its own name.")

    def numbers(self, column: str, empty: float | None = None) -> Floats:
        """``empty`` is what an empty cell stands for, if one is allowed."""
        values = pd.to_numeric(self.frame[column], errors="coerce").to_numpy(float, na_value=np.nan)
        blank = blanks(self.frame[[column]])[column].to_numpy()
        self.refuse(np.isnan(values) & ~blank, column, "This is not a number.", "Give one.")
        self.refuse(np.abs(values) > MAX_VALUE, column, f"The limit is {MAX_VALUE:g}.", "Use a larger unit.")
        if not column.partition(" ")[0].endswith("profit"):
            self.refuse(values < 0, column, "This cannot be negative.", "Give 0 or more.")
        if empty is None:
            self.refuse(blank, column, f"The {column} is missing.", "Fill it in.")
        elif empty == 0 and blank.any():
            self.log.notice(
                self._finding(int(blank.argmax()), column, "Empty, and taken as 0."), int(blank.sum())
            )
        return np.where(blank, 0 if empty is None else empty, values)

    def filled(self, column: str) -> list[str]:
        cells = self.texts(column)
        blank = np.array([not cell.strip() for cell in cells], bool)
        self.refuse(blank, column, f"The {column} is missing.", "Fill it in.")
        return cells

    def cells(self, header: str, column: Column) -> list[Any]:
        """The cells as an order book holds them in this column. One that it refuses becomes the column's default."""
        if column.kind == "text":
            texts = self.texts(header)
            if not column.required or all(map(str.strip, texts)):
                return texts
        cells = self.frame[header].astype(object).where(self.frame[header].notna(), None).tolist()
        cleaned, faults = {}, {}
        for cell in set(cells):
            try:
                cleaned[cell] = column.clean(_typed(cell, column))
            except ValueError as reason:
                faults[cell] = f"{str(reason).capitalize()}."
        for message in dict.fromkeys(faults.values()):
            self.refuse(np.array([faults.get(cell) == message for cell in cells], bool), header, message)
        return [cleaned.get(cell, column.default) for cell in cells]

    def by_knapsack(self, role: str, knapsacks: "EditedTable") -> Floats:
        """One value for each row if the role has one column, and otherwise [row, knapsack]."""
        if role in self.frame:
            return self.numbers(role, 0 if role.startswith("setup") else None)
        table = np.empty((len(self.names), len(knapsacks.names)))
        for t, (name, origin) in enumerate(zip(knapsacks.names, knapsacks.origins, strict=True)):
            source = name if origin is None else knapsacks.before[origin]
            if source not in knapsacks.before:
                source = knapsacks.before[0]
                copied = f"the {role.replace('_', ' ')}s of {shorten(source)}"
                self.log.notice(Finding(f"{shorten(name)} is new, and starts with {copied}."))
            table[:, t] = self.numbers(f"{role} {source}", np.nan)
        fresh = np.isnan(table).all(axis=1) & np.array([origin is None for origin in self.origins], bool)
        self.refuse(
            fresh, role, f"The {role.replace('_', ' ')} is missing.", "Give it for one knapsack at least."
        )
        return table


def _typed(cell: Any, column: Column) -> Any:
    """What someone means who types this in the column. Raises ``ValueError`` for a date that is not clear."""
    if column.unit == "fraction" and isinstance(cell, float | int):
        return round(cell / 100, 12)
    if column.kind == "limit":
        text = str(cell or "").strip().casefold()
        return int(text) if text.isdecimal() else text or None
    if column.kind in ("period", "date", "moment") and cell:
        try:
            spelled = read_moments([cell])[0]
        except InputError:
            raise ValueError("day and month could be swapped: write it as in 2027-03-01") from None
        if spelled is None and column.kind != "period":
            raise ValueError("it must be a date, as in 2027-03-01 or 2027-03-01 06:00")
        return cell.strip() if spelled is None else spelled
    return cell
