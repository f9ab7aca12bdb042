"""Values that may be typed once or on every row, and must then agree."""

from collections.abc import Callable, Sequence

import numpy as np

from mkps.errors import shorten
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Rows, Typed
from mkps.model.amounts import Flags, Floats, Ints
from mkps.wording.findings import Finding, Place


class Facts:
    """One number for each of ``count`` things, NaN until a cell gives it.

    ``barred`` are the things whose cell says n/a, and ``answered`` those for which any cell is filled in at all.
    """

    def __init__(
        self, count: int, describe: Callable[[int], str], mend: str = "Make them the same, or type it once."
    ) -> None:
        self.values: Floats = np.full(count, np.nan)
        self.barred: Flags = np.zeros(count, bool)
        self.answered: Flags = np.zeros(count, bool)
        self._describe, self._mend = describe, mend
        self._origins: list[tuple[Rows, Typed]] = []
        self._origin, self._index = np.zeros((2, count), np.int32)

    def add(self, table: Rows, column: Typed, things: Ints) -> None:
        """``things`` says what each row's value is about, or -1."""
        filled = (things >= 0) & ~column.empty
        self.answered[things[filled]] = True
        indices = np.flatnonzero(filled & ~column.wrong)
        keys, values, barred = things[indices], column.values[indices], column.barred[indices]
        # Reversed, so that the first is set last.
        new = np.flatnonzero(np.isnan(self.values[keys]) & ~self.barred[keys])[::-1]
        self.values[keys[new]], self.barred[keys[new]] = values[new], barred[new]
        self._index[keys[new]], self._origin[keys[new]] = indices[new], len(self._origins)
        self._origins.append((table, column))
        if (clash := (self.values[keys] != values) & ~(barred & self.barred[keys])).any():
            pairs = np.column_stack([keys[clash], np.nan_to_num(values[clash])])
            firsts = sorted(indices[clash][np.unique(pairs, axis=0, return_index=True)[1]].tolist())
            clashes = (self._clash(table, column, i, int(things[i])) for i in firsts)
            table.log.many_problems(clashes, len(firsts))

    def add_codes(self, table: Rows, column: Typed, codes: Ints, things: Ints) -> None:
        """For a column of names or dates, each as a number or -1."""
        column.values = np.where(codes < 0, np.nan, codes)
        self.add(table, column, things)

    @property
    def codes(self) -> Ints:
        return np.nan_to_num(self.values, nan=-1).astype(np.int64)

    def _clash(self, table: Rows, column: Typed, index: int, thing: int) -> Finding:
        (origin, source), at = self._origins[self._origin[thing]], self._index[thing]
        first = origin.at(at, source, "").place
        if origin.grid is table.grid:
            first = Place(row=first.row, column=None if source is column else first.column)
        values = f"{table.shown(index, column)} here, but {origin.shown(at, source)} in {first}"
        return table.at(index, column, f"The {self._describe(thing)} is {values}.", self._mend)


class FactGrid(Facts):
    """A value in one role for each owner in each place: a family on a machine, or a machine in a period.

    The last owner and the last place, which -1 also finds, stand for all of them.
    """

    def __init__(self, role: Role, owners: Sequence[str], places: Sequence[str], word: str = "in") -> None:
        self._role, self._owners, self._places, self._word = role, [*owners, ""], [*places, ""], word
        self.shape = len(self._owners), len(self._places)
        super().__init__(
            self.shape[0] * self.shape[1], lambda cell: self.describe(*divmod(cell, self.shape[1]))
        )

    def cells(self, owners: Ints, places: Ints, counts: Flags) -> Ints:
        """What each row's value is about, as ``add`` takes it. Only the rows in ``counts`` are about anything."""
        return np.where(counts, np.ravel_multi_index((owners, places), self.shape, "wrap"), -1)

    def describe(self, owner: int, place: int) -> str:
        parts = ("of", self._owners[owner]), (self._word, self._places[place])
        return " ".join(
            [self._role.replace("_", " "), *(f"{word} {shorten(name)}" for word, name in parts if name)]
        )
