"""Telling a table's data from its notes, headings and broken lines."""

import itertools
import re

import numpy as np

from mkps.io.read.cells.sheet_xml import UNCALCULATED
from mkps.io.read.roles import VALUE_ROLES, Kind, Roles
from mkps.io.read.rows.documents import continue_documents, drop_heading_rows
from mkps.io.read.rows.table import Rows
from mkps.io.read.rows.totals import family_subtotals, has_total_word, total_rows
from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.vocabulary import CELL_WORDS, VOCABULARY, fold, pattern
from mkps.model.amounts import Flags

_NOTE = re.compile(
    rf"""[-=_*+~:|\ ]{{3,}}$ | \#(?!\w) | // | ``` | (?:{pattern("page")})\ \d | \W*end\ of\b
    | \(?\d+\ (?:{pattern("counted_rows")})s?\b
    | (?:{pattern("footers")})(?::|\ \w|$)
    | (?:{pattern("footer_labels")}|number\ of\ \w+):?$""",
    re.VERBOSE,
)
DITTO_MARKS = frozenset(form for word in VOCABULARY["cells"]["ditto"] for form in (word, word.capitalize()))
_HEADING_LABEL = re.compile(rf"(?i)^({pattern('heading_labels')})\s*[:=]\s*")
_KEYS: dict[Kind, Roles] = {
    "orders": ("order",),
    "details": ("order",),
    "families": ("family", "product"),
    "knapsacks": ("knapsack", "period"),
}


def looks_like_no_name(text: str) -> bool:
    """Whether a row could be taken for a total, a note or a repetition because of this cell."""
    return has_total_word(text) or bool(_NOTE.match(fold(text))) or text in DITTO_MARKS


def drop_other_rows(table: Rows) -> None:
    """Leave only data in the table, and log every row that goes."""
    drop_heading_rows(table)
    keys = table.all(*_KEYS[table.kind])
    named = table.filled(*keys) if keys else np.ones(len(table.rows), bool)
    numeric = np.zeros(len(table.rows), bool)
    for column in table.all(*VALUE_ROLES):
        numeric |= np.isfinite(column.values)
    data = ~_text_rows(table, named, numeric)
    _drop_totals(table, data, total_rows(table, data, named, numeric))
    if (subtotals := family_subtotals(table)).any():
        _drop_totals(table, np.ones_like(subtotals), subtotals)
    _check_lengths(table)
    continue_documents(table)


def drop_notes(table: Rows) -> None:
    """For a table of the plant, whose rows need no name and no number."""
    notes = np.zeros(len(table.rows), bool)
    for index, row in list(enumerate(table.rows.tolist()))[-20:]:
        first, *others = table.grid.cells[row][table.grid.filled[row]].tolist() or [""]
        is_sentence = not others and not is_date(first) and table.kind not in ("machines", "customers")
        if is_sentence or _NOTE.match(fold(first)) or fold(first) in CELL_WORDS["total"]:
            notes[index] = True
            table.skip(row, "a note")
    table.keep(~notes)


def _drop_totals(table: Rows, data: Flags, totals: Flags) -> None:
    table.skip_all(totals, "a total")
    if not (kept := data & ~totals).all():
        table.keep(kept)


def _text_rows(table: Rows, named: Flags, numeric: Flags) -> Flags:
    """Rows without a number are notes, a family's heading, or data whose numbers are missing."""
    grid, count = table.grid, len(table.rows)
    valued, has_family = table.filled(*table.all(*VALUE_ROLES)), table.filled(*table.all("family"))
    last = int(np.flatnonzero(numeric).max(initial=-1))
    gaps = np.flatnonzero(np.diff(table.rows) > 1) + 1
    footer = int(gaps[gaps > last].min(initial=count)) if last >= 0 else count
    by_headings = not (has_family & numeric).any()
    dropped = np.zeros(count, bool)
    listing = table.kind != "orders" and not numeric.any()  # such as a table of ticks
    placed = table.filled(*table.all("knapsack"))
    for index in np.flatnonzero(~numeric).tolist():
        row = table.rows[index]
        first, *others = grid.cells[row][grid.filled[row]].tolist()
        complete = named[index] and (valued[index] or listing) and bool(set(others) - {UNCALCULATED})
        if _NOTE.match(fold(first)) or (not complete and (index >= footer or has_total_word(first))):
            is_note = True
        elif table.kind != "orders":
            is_note = not named[index] and not (listing and (others or placed[index]))
            is_note |= listing and fold(first) in CELL_WORDS["total"]
        elif others:
            sentence = index > last and not valued[index] and first.count(" ") > 1
            is_note = (index >= footer or sentence) and not _resembles_neighbour(table, index)
            is_note |= not (named[index] or valued[index])
        elif index < last and (by_headings or has_family[index]):
            table.headings[row], dropped[index] = _HEADING_LABEL.sub("", first), True
            continue
        else:
            is_note = not _resembles_neighbour(table, index)
        if is_note:
            dropped[index] = True
            table.skip(row, "a note")
    if not table.one("family") and len(table.headings) == 1:
        table.skip(table.headings.popitem()[0], "a note")
    return dropped


def _resembles_neighbour(table: Rows, index: int) -> bool:
    """SO-1030 below SO-1029 is an order that lacks its numbers, and no note."""
    if (order := table.one("order")) is None or not index:
        return False
    cells = table.grid.cells[table.rows[index - 1 : index + 1], order.position].tolist()
    above, own = (re.sub(r"\d", "9", cell) for cell in cells)
    return own == above and "9" in own


def _check_lengths(table: Rows) -> None:
    """In a text file, a separator inside a cell shifts the rest of its line to the right."""
    if table.grid.lengths is None or not len(table.rows):
        return
    width, lengths = table.grid.lengths[table.header_row], table.grid.lengths[table.rows]
    headed = np.flatnonzero(table.grid.filled[table.header_row]).max()
    shifted = table.filled(*(column for column in table.fields if column.position >= width))
    longer = lengths > max(width, np.bincount(lengths).argmax())
    shifted |= longer & table.filled(*(column for column in table.fields if column.position > headed))
    # The cell that was pushed out may have been an empty one. Then 2 and 25 side by side give it away.
    may_be_empty = any(c.position == headed and (c.knapsack or c.role == "extra") for c in table.fields)
    for index in np.flatnonzero(longer & ~shifted & (may_be_empty and table.grid.decimal_point)).tolist():
        cells = table.grid.cells[table.rows[index], 1:].tolist()
        shifted[index] = any(a.isdigit() and b.isdigit() for a, b in itertools.pairwise(cells))
    mend = "Put quotation marks around names and numbers that hold the separator, or add the missing header."
    table.refuse(shifted, None, f"The row has more cells than the header's {width}.", mend)
    short = lengths <= max((column.position for column in table.all(*VALUE_ROLES)), default=0)
    table.remark(short, None, "The row ends early: its last cells were read as empty.")
    if shifted.any():
        table.keep(~shifted)
