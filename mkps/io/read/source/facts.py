"""Values that may be typed once or on every row, and must then agree."""

from collections.abc import Callable

import numpy as np

from mkps.io.read.findings import Log
from mkps.io.read.rows.values import WRONG
from mkps.io.read.tables.table import Field, Table
from mkps.model.amounts import Floats, Ints
from mkps.wording.findings import Finding, Place


class Facts:
    """One number for each of ``count`` things, NaN until a cell gives it."""

    def __init__(self, count: int, describe: Callable[[int], str], mend: str, log: Log) -> None:
        self.values: Floats = np.full(count, np.nan)
        self._describe, self._mend, self._log = describe, mend, log
        self._origins: list[tuple[Table, Field]] = []
        self._origin, self._index = np.zeros((2, count), np.int32)

    def add(self, table: Table, column: Field, things: Ints) -> None:
        """``things`` says what each row's value is about, or -1."""
        about = things >= 0
        faulty = things[about & (column.values == WRONG)]
        indices = np.flatnonzero(about & (column.values > WRONG))
        keys, values = things[indices], column.values[indices]
        new = np.flatnonzero(~(self.values[keys] > WRONG))[::-1]  # backwards, so that the first is set last
        self.values[keys[new]], self._index[keys[new]] = values[new], indices[new]
        self._origin[keys[new]] = len(self._origins)
        self._origins.append((table, column))
        self.values[faulty[np.isnan(self.values[faulty])]] = WRONG
        if (clash := self.values[keys] != values).any():
            _, firsts = np.unique(np.column_stack([keys[clash], values[clash]]), axis=0, return_index=True)
            found = (
                self._clash(table, column, i, int(things[i])) for i in sorted(indices[clash][firsts].tolist())
            )
            self._log.many_problems(found, len(firsts))

    def _clash(self, table: Table, column: Field, index: int, thing: int) -> Finding:
        origin, origin_column = self._origins[self._origin[thing]]
        first = origin.at(self._index[thing], origin_column, "").place
        if origin.grid is table.grid:
            first = Place(row=first.row, column=None if origin_column is column else first.column)
        values = f"{table.shown(index, column)} here, but {origin.shown(self._index[thing], origin_column)} in {first}"
        return table.at(index, column, f"The {self._describe(thing)} is {values}.", self._mend)
