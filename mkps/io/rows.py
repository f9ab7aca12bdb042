"""Telling a table's data from its totals, notes and headings."""

import re

import numpy as np

from mkps.amounts import Flags
from mkps.io.findings import Log
from mkps.io.names import name_key
from mkps.io.tables import Field, Table, row_text, skip_row
from mkps.io.values import WRONG
from mkps.io.vocabulary import NAME_ROLES, VALUE_ROLES, fold

_STEMS = "tota|sum|somm|gesamt|ergebnis|result|average|avg|mean|count|razem|итог|всего|合计|合計"
_TOTAL = re.compile(
    r"\b(?:(?:grand|sub|sous|overall|running)[ -]?)?(?:tota(?:l|ls|le|al|ux|les)(?: general| generale)?|sum|suma"
    r"|(?:zwischen|gesamt|end)?summe|somme|somma|(?:ins)?gesamt|(?:gesamt)?ergebnis|result|average|avg|mean|count"
    r"|razem|итого|всего|合计|合計)\b(?: (?:for|of|fur)\b)?"
)
_NOTE = re.compile(
    r"[-=_*+~:| ]{3,}$|#(?!\w)|//|\(?\d+ (?:rows?|records?|orders?|lines?|items?)\b|(?:page|seite) \d|\W*end of\b"
    r"|(?:printed|generated|exported|created|prepared|report|source|notes?|erstellt|gedruckt)\b(?::| [a-z0-9]|$)"
    r"|(?:rows|records|page|user|run date|number of \w+):?$"
)
_KEYS = {"orders": "order", "profits": "order", "families": "family", "knapsacks": "knapsack"}


def looks_like_no_name(text: str) -> bool:
    """Whether a row could be taken for a total or a note because of this cell."""
    folded = text.lower() if text.isascii() else fold(text)
    return bool(_TOTAL.search(folded) or _NOTE.match(folded))


def drop_other_rows(table: Table, log: Log) -> None:
    """Leave only data in the table, and log every row that goes."""
    key = table.one(_KEYS[table.kind])
    named = table.filled(key) if key else np.ones(len(table.rows), bool)
    numeric = np.zeros(len(table.rows), bool)
    for column in table.all(*VALUE_ROLES):
        numeric |= np.isfinite(column.values)
    keep = np.ones(len(table.rows), bool)
    _drop_text_rows(table, named, numeric, keep, log)
    _drop_totals(table, named, numeric, keep, log)
    table.keep(keep)
    check_lengths(table, log)


def check_lengths(table: Table, log: Log) -> None:
    """In a text file, a line with too many cells has had its values shifted."""
    if (lengths := table.grid.lengths) is None:
        return
    width = lengths[table.header_row]
    beyond = [column for column in table.fields if column.position >= width]
    message = f"The row has more cells than the header's {width}."
    mend = (
        "Put quotation marks around names and numbers that contain the separator, or add the missing header."
    )
    shifted = table.filled(*beyond)
    table.refuse(log, shifted, None, message, mend)
    for column in table.all(*VALUE_ROLES):
        column.values[shifted] = np.nan
    if shifted.any():
        table.keep(~shifted)
    last = max((column.position for column in table.all(*VALUE_ROLES)), default=0)
    table.remark(
        log, lengths[table.rows] <= last, None, "The row ends early: its last cells were read as empty."
    )


def _drop_text_rows(table: Table, named: Flags, numeric: Flags, keep: Flags, log: Log) -> None:
    """Rows without a number are notes, a family's heading, or data whose numbers are missing."""
    grid, family = table.grid, table.one("family")
    valued, has_family = table.filled(*table.all(*VALUE_ROLES)), table.filled(*table.all("family"))
    last = int(np.flatnonzero(numeric).max(initial=-1))
    gaps = np.flatnonzero(np.diff(table.rows) > 1) + 1
    footer = int(gaps[gaps > last].min(initial=len(keep))) if last >= 0 else len(keep)
    by_headings = table.kind == "orders" and not (has_family & numeric).any()
    for index in np.flatnonzero(~numeric).tolist():
        row = table.rows[index]
        cells = grid.cells[row][grid.filled[row]].tolist()
        alone = len(cells) == 1
        if (
            index >= footer
            or looks_like_no_name(cells[0])
            and (alone or not valued[index] or not named[index] or _NOTE.match(fold(cells[0])))
        ):
            why = "a note"
        elif table.titles and row_text(grid, row) in table.titles:
            why = "a repeated title"
        elif table.kind != "orders":
            why = "" if named[index] else "a note"
        elif alone and index < last and (by_headings or has_family[index]):
            table.headings[row] = re.sub(r"(?i)^(product )?(family|class|group)\s*[:=]\s*", "", cells[0])
            keep[index] = False
            continue
        elif named[index]:
            why = "a note" if alone and not _resembles_neighbour(table, index) else ""
        else:
            why = "a note" if alone or not valued[index] else ""
        if why:
            keep[index] = False
            skip_row(grid, row, why, log)
    if family is None and len(table.headings) < 2:
        for row in table.headings:
            skip_row(grid, row, "a note", log)
        table.headings = {}


def _resembles_neighbour(table: Table, index: int) -> bool:
    """SO-1030 below SO-1029 is an order that lacks its numbers, and no note."""
    order = table.one("order")
    if order is None or not index:
        return False
    own, above = (
        re.sub(r"\d", "9", table.grid.cells[table.rows[i], order.position]) for i in (index, index - 1)
    )
    return own == above and "9" in own


def _drop_totals(table: Table, named: Flags, numeric: Flags, keep: Flags, log: Log) -> None:
    """A label alone does not make a total, since a customer or a family may be called Total."""
    name_columns = table.all(*NAME_ROLES)
    complete = np.logical_and.reduce([table.filled(column) for column in name_columns] or [named])
    nameless = ~table.filled(*name_columns)
    exact, loose = np.zeros((2, len(keep)), bool)
    for column in table.fields:
        rows = keep if column in name_columns else keep & ~named & ~table.filled(*table.all("knapsack"))
        _find_labels(table, column, rows, exact, loose)
    placed = table.filled(*table.all("knapsack")) & (table.kind != "knapsacks")
    suspects = np.flatnonzero(keep & numeric & (loose | (~named & ~placed)))
    if not len(suspects):
        return
    sums = _Sums(table, keep & ~exact & (named | placed))
    last = np.flatnonzero(keep)[-1]
    for index in suspects.tolist():
        adds_up = sums.matches(
            index, single=bool(loose[index] or not nameless[index]) and not complete[index]
        )
        evident = not complete[index] or len(name_columns) == 1 or index == last
        if (
            adds_up
            or (exact[index] and evident)
            or (
                loose[index]
                and index == last
                and not complete[index]
                and not placed[index]
                and not sums.ordinary(index)
            )
        ):
            keep[index] = False
            skip_row(table.grid, table.rows[index], "a total", log)
            sums.close(index)
        elif (
            exact[index]
            and name_columns
            and _TOTAL.search(fold(table.grid.cells[table.rows[index], name_columns[0].position]))
        ):
            message = (
                "This row is labelled like a total but is no sum of the rows above, so it was read as data."
            )
            log.notice(table.at(index, None, message, "Delete it if it is a total."))


def _find_labels(table: Table, column: Field, rows: Flags, exact: Flags, loose: Flags) -> None:
    """Marks rows labelled "Total" or "Brackets total" as exact, and others with such a word as loose."""
    indices = np.flatnonzero(rows)
    cells = table.grid.cells[table.rows[indices], column.position].tolist()
    distinct = set(cells)
    joined = "\n".join(distinct).lower()
    if not any(stem in joined for stem in (*_STEMS.split("|"), "page", "seite")):
        return
    names = {fold(name_key(name)) for role in NAME_ROLES for name in set(table.names(role))}
    labels = {}
    for cell in distinct:
        rest, found = _TOTAL.subn("", fold(cell))
        if (found or re.match(r"(page|seite)( \d|$)", rest)) and not cell.startswith("'\""):
            rest = name_key(re.sub(r"\(\d+[^()]*\)", "", rest).strip(" :*-–=()"))
            labels[cell] = not rest or rest in names
    for index, cell in zip(indices.tolist(), cells, strict=True):
        if cell in labels:
            loose[index] = True
            exact[index] |= labels[cell]


class _Sums:
    """Tests whether a row holds the sum of all the rows, of those since the last total, or of the next ones."""

    def __init__(self, table: Table, data: Flags) -> None:
        summed = table.all("weight", "profit") or table.all(*VALUE_ROLES)
        self._values = np.column_stack([column.values for column in summed[:4]])
        self._data, self._start = data, 0
        counted = np.where(np.isfinite(self._values) & data[:, None], self._values, 0)
        self._running = np.vstack([np.zeros(counted.shape[1]), counted.cumsum(axis=0)])
        self._counts = np.concatenate([[0], data.cumsum()])
        self._breaks = np.append(np.flatnonzero(~data), len(data))

    def matches(self, index: int, single: bool) -> bool:
        """``single`` allows the sum of one row, which an ordinary row could equal by chance."""
        own = self._values[index]
        given = np.isfinite(own) & (own != 0)
        following = self._breaks[np.searchsorted(self._breaks, index, "right")]
        for start, end in (
            (0, index),
            (self._start, index),
            (index + 1, following),
            (index + 1, len(self._data)),
        ):
            count = self._counts[end] - self._counts[start]
            close = np.abs(self._running[end] - self._running[start] - own) <= 0.011 + 1e-9 * np.abs(own)
            if count >= 2 - single and given.any() and close[given].all():
                return True
        return False

    def ordinary(self, index: int) -> bool:
        """Whether the row's numbers are no larger than some other row's."""
        others = np.delete(self._values, index, axis=0)
        largest = np.where(np.isfinite(others), others, WRONG).max(axis=0, initial=WRONG)
        return not (self._values[index] > largest).any()

    def close(self, index: int) -> None:
        self._start = index + 1
