"""Carrying the edits made in one version of a table over to another version of it."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

NEW_ROW = -1  # the index of a row that was added in a grid
Row = dict[Hashable, Any]


class RowEdit(NamedTuple):
    """A row before and after. ``before`` is None if it was added, and ``after`` if it was deleted."""

    before: Row | None
    after: Row | None

    @property
    def cells(self) -> Row:
        """What was typed."""
        before = self.before or {}
        return {column: value for column, value in (self.after or {}).items() if value != before.get(column)}

    def describe(self, keys: Sequence[str]) -> str:
        name = ", ".join(
            str(cell) for cell in _key(self.before or self.after or {}, keys) if cell is not None
        )
        if self.after is None:
            return f"{name}: deleted"
        typed = ", ".join(f"{column} = {_shown(value)}" for column, value in self.cells.items())
        return f"{name}: {typed}" if self.before else f"new row: {typed}"


class Merged(NamedTuple):
    table: pd.DataFrame
    overwritten: list[RowEdit]  # edits that replaced what the other version had changed in the same cell
    left_out: list[RowEdit]  # edits whose row or column the other version lacks


def row_edits(before: pd.DataFrame, after: pd.DataFrame, keys: Sequence[str]) -> list[RowEdit]:
    """What changed between two states of a grid. Rows are matched by index, and added rows by their keys."""
    old, new = dict(_identified(before, keys)), dict(_identified(after, keys))
    edits = [RowEdit(old.get(identity), new.get(identity)) for identity in old | new]
    return [edit for edit in edits if edit.before != edit.after]


def merge(
    edits: Sequence[RowEdit], table: pd.DataFrame, keys: Sequence[str], *, add_missing: bool = False
) -> Merged:
    """Make the edits in ``table``, whose rows are found by their ``keys`` columns.

    With ``add_missing``, an edited row that the table lacks is added to it rather than left out.
    """
    if not edits:
        return Merged(table, [], [])
    found = _rows(table[list(keys)])
    positions = {_key(row, keys): position for position, row in enumerate(found)}
    changed = table.astype(object)
    deleted, added, overwritten, left_out = set(), [], [], []
    for edit in edits:
        candidates = (positions.get(_key(row, keys)) for row in edit if row)
        position = next((at for at in candidates if at is not None), None)
        cells = {column: value for column, value in edit.cells.items() if column in table}
        if len(cells) < len(edit.cells):
            left_out.append(edit)
        if edit.after is None:
            deleted.add(position)
        elif position is not None:
            theirs, before = _rows(table.iloc[[position]])[0], edit.before or {}
            if any(theirs[column] not in (before.get(column), value) for column, value in cells.items()):
                overwritten.append(edit)
            for column, value in cells.items():
                changed.iloc[position, list(table).index(column)] = value
        elif edit.before is None or add_missing:
            added.append(edit.after)
        elif edit not in left_out:
            left_out.append(edit)
    kept = changed.iloc[[position for position in range(len(table)) if position not in deleted]]
    new = pd.DataFrame(added, [NEW_ROW] * len(added), table.columns, object)
    whole = pd.concat([part for part in (kept.astype(object), new) if len(part)] or [new])
    whole = whole[~(whole.isna() | whole.isin([""])).all(axis=1).to_numpy(bool)]
    return Merged(whole.where(whole.notna(), None).astype(table.dtypes.to_dict()), overwritten, left_out)


def splice(whole: pd.DataFrame, shown: pd.DataFrame, edited: pd.DataFrame) -> pd.DataFrame:
    """``whole`` with the rows that were ``shown`` as they were ``edited``, and new rows last."""
    added = edited.index == NEW_ROW
    rest = whole[~whole.index.isin(shown.index)]
    return pd.concat([pd.concat([rest, edited[~added]]).sort_index(), edited[added]])


def _rows(table: pd.DataFrame) -> list[Row]:
    """The rows, with None for every kind of empty cell."""
    cells = table.astype(object)
    return cells.where(cells.notna() & ~cells.isin([""]), None).to_dict("records")


def _identified(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Hashable, Row]]:
    for index, row in zip(table.index, _rows(table), strict=True):
        if any(cell is not None for cell in row.values()):
            yield (_key(row, keys) if index == NEW_ROW else index), row


def _key(row: Row, keys: Sequence[str]) -> tuple[Any, ...]:
    return tuple(row.get(column) for column in keys)


def _shown(value: object) -> str:
    return "empty" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
