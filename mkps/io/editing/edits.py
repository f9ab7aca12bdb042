"""What was typed in tables, kept apart from them, so that it can be carried over to another version of them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from mkps.book.model import TABLES, table_noun

NEW_ROW = -1  # the index of a row that was added in a grid
Frames = dict[str, pd.DataFrame]
Row = dict[Hashable, Any]
_OWN_KEYS = {"orders": ("order", "product", "family"), "knapsacks": ("knapsack",)}


class RowEdit(NamedTuple):
    """A row of a table before and after. ``before`` is None if it was added, and ``after`` if it was deleted."""

    table: str
    before: Row | None
    after: Row | None

    @property
    def cells(self) -> Row:
        """What was typed."""
        before = self.before or {}
        return {column: value for column, value in (self.after or {}).items() if value != before.get(column)}

    def __str__(self) -> str:
        name = ", ".join(str(cell) for cell in _key(self.table, self.before or {}) if cell is not None)
        typed = ", ".join(
            f"{str(column).replace('_', ' ')} = {_shown(value)}" for column, value in self.cells.items()
        )
        what = "new row" if self.before is None else name or "first row"
        return f"{table_noun(self.table).capitalize()}, {what}: {'deleted' if self.after is None else typed}"


class Applied(NamedTuple):
    tables: Frames
    overwritten: list[RowEdit]  # edits that replaced what the other version had changed in the same cell
    left_out: list[RowEdit]  # edits whose table, row or column the other version lacks


def column_name(table: str, field: str) -> str:
    """What a field of the order book is called in a frame. The field ``name`` takes its header, such as "order"."""
    return TABLES[table].columns[field].header if field == "name" else field


def apply_edits(edits: Sequence[RowEdit], tables: Frames, *, add_missing: bool = False) -> Applied:
    """Make the edits in these tables, in turn. With ``add_missing``, an edited row that they lack is added."""
    applied = Applied(dict(tables), [], [edit for edit in edits if edit.table not in tables])
    for name in {edit.table for edit in edits} & tables.keys():
        own = [edit for edit in edits if edit.table == name]
        applied.tables[name] = _edited(name, tables[name], own, add_missing, applied)
    return applied


def edits_between(table: str, before: Frames, after: Frames) -> list[RowEdit]:
    """How one table has changed, with its rows matched by their keys."""
    old, new = (_by_key(table, tables) for tables in (before, after))
    return [RowEdit(table, old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)]


def logged(log: Sequence[RowEdit], edits: Iterable[RowEdit]) -> list[RowEdit]:
    """The log with further edits. It holds one for each row: from how that first was to how it is now."""
    by_row = {(edit.table, _key(edit.table, edit.after or edit.before or {})): edit for edit in log}
    for edit in edits:
        first = by_row.pop((edit.table, _key(edit.table, edit.before or edit.after or {})), edit)
        if first.before != edit.after:
            row = edit.table, _key(edit.table, edit.after or first.before or {})
            by_row[row] = edit._replace(before=first.before)
    return list(by_row.values())


def undone(log: Sequence[RowEdit], old: Frames, new: Frames) -> list[RowEdit]:
    """The edits that hold in the ``old`` tables and not in the ``new``. A row that is simply gone undoes nothing."""
    lost = []
    for name in dict.fromkeys(edit.table for edit in log if edit.table in old):
        was, now = _by_key(name, old), _by_key(name, new)
        for edit in (edit for edit in log if edit.table == name):
            first, last = (_key(name, row) if row else None for row in (edit.before, edit.after))
            if last is None:
                lost += [edit] if first not in was and first in now else []
            elif last in was and (theirs := now.get(last) or now.get(first or last)):
                typed = {
                    column: value for column, value in edit.cells.items() if was[last].get(column) == value
                }
                if any(theirs.get(column) != value for column, value in typed.items()):
                    lost.append(RowEdit(name, theirs, theirs | typed))
            elif last in was and first is None:
                lost.append(edit._replace(after=was[last]))
    return lost


def blanks(table: pd.DataFrame) -> pd.DataFrame:
    """Which cells are empty. A box without a tick is."""
    empty = table.isna()
    for column in table.select_dtypes(exclude="number"):
        empty[column] |= table[column].isin(["", False])
    return empty.astype(bool)


def _edited(
    name: str, table: pd.DataFrame, edits: Sequence[RowEdit], add: bool, told: Applied
) -> pd.DataFrame:
    named = table.reindex(columns=list(_key_columns(name)))
    keys = list(named.astype(object).where(~blanks(named), None).itertuples(index=False, name=None))
    changed: dict[int, Row | None] = {}  # by position, which for a new row is past the end

    def row_at(position: int) -> Row:
        return changed.get(position) or rows_of(table.iloc[[position]])[0]

    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    count = len(keys)
    for edit in edits:
        before, cells = edit.before or {}, {c: value for c, value in edit.cells.items() if c in table}
        found = positions[_key(name, before)] if before else []
        is_lost = len(cells) < len(edit.cells)
        row: Row | None = None
        if found:
            position = max(found, key=lambda at: row_at(at) == before)
            found.remove(position)
            theirs = row_at(position)
            if any(theirs.get(column) not in (before.get(column), value) for column, value in cells.items()):
                told.overwritten.append(edit)
            row = changed[position] = edit.after and theirs | cells
        elif edit.after and (add or not before):
            position, count = count, count + 1
            row = changed[position] = {column: edit.after.get(column) for column in table}
        elif edit.after:
            is_lost = True
        if row:
            positions[_key(name, row)].append(position)
        if is_lost:
            told.left_out.append(edit)
    rows = {position: row for position, row in changed.items() if row}
    typed = pd.DataFrame(list(rows.values()), list(rows), table.columns, object).astype(
        table.dtypes.to_dict()
    )
    rest = table.reset_index(drop=True).drop([position for position in changed if position < len(table)])
    whole = pd.concat([part for part in (rest, typed) if len(part)] or [rest]).sort_index()
    origins = [*table.index, *[NEW_ROW] * (count - len(table))]
    return whole.set_axis([origins[position] for position in whole.index])


def rows_of(table: pd.DataFrame) -> list[Row]:
    """The rows, with None for every kind of empty cell."""
    return table.astype(object).where(~blanks(table), None).to_dict("records")


def _by_key(name: str, tables: Frames) -> dict[tuple[Any, ...], Row]:
    return {_key(name, row): row for row in rows_of(tables[name])} if name in tables else {}


def _key_columns(table: str) -> Sequence[str]:
    """The columns that tell the rows of a table apart."""
    return _OWN_KEYS.get(table) or [column_name(table, field) for field in TABLES[table].key]


def _key(table: str, row: Row) -> tuple[Any, ...]:
    return tuple(map(row.get, _key_columns(table)))


def _shown(value: object) -> str:
    return "empty" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
