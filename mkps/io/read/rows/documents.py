"""Exports of documents with lines, and of groups with headings: the rows above the lines are no orders."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from mkps.io.read.roles import SETUP_ROLES, VALUE_ROLES, Roles
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.rows.totals import about_equal, has_total_word
from mkps.model.amounts import Flags, Floats, Ints

_COUNTED = re.compile(r"(.*\S)(?: ?[(\[](\d{1,7})(?: \w+)?[)\]]| ?[-–:,] (\d{1,7}) [^\W\d]+)")
_OF_DOCUMENT: Roles = ("order", "due", "earliest", "status")
_LABELS: Roles = ("extra", "customer", "priority", "latest")
_MOST_COLUMNS = 60


def drop_heading_rows(table: Rows) -> None:
    """Drop the rows that head a document or a group. The lines below take what they lack from them."""
    if table.kind != "orders" or len(table.rows) < 2:
        return
    heads = _bare_document_rows(table)
    if not heads.any():
        heads = next(itertools.chain(_counted_groups(table), _document_rows(table)), heads)
    if heads.any():
        _hand_down(table, heads)
        table.skip_all(heads, "the heading of the lines below it")
        table.keep(~heads)


def _amounts(table: Rows) -> Floats:
    """The columns that a heading may add up, with 0 for all that is no number."""
    columns = [c for c in table.all("weight", "profit", "cost", "quantity") if c.heading.basis != "piece"][:4]
    values = np.column_stack([column.values for column in columns] or [np.zeros(len(table.rows))])
    return np.where(np.isfinite(values), values, 0)


def _bare_document_rows(table: Rows) -> Flags:
    """Rows with an order's number and no value, if every order starts with one."""
    none, order = np.zeros(len(table.rows), bool), table.one("order")
    valued = table.filled(*table.all(*VALUE_ROLES))
    if order is None or valued[0] or not valued[1]:
        return none
    cells, named = table.cells(order), table.filled(order)
    typed = np.flatnonzero(named)
    starts = none.copy()
    starts[typed[np.append(True, cells[typed[1:]] != cells[typed[:-1]])[: len(typed)]]] = True
    heads = starts & ~valued & np.append(valued[1:] & ~starts[1:], False)
    return heads if heads[0] and not (starts & valued)[:-1].any() else none


def _counted_groups(table: Rows) -> Iterator[Flags]:
    """Rows such as "Hinges (3)", if the counts are those of the rows below and any numbers are their sums."""
    for column in table.fields[:_MOST_COLUMNS]:
        if column.role not in VALUE_ROLES and _COUNTED.fullmatch(table.sample(column)[0]):
            labels = [_COUNTED.fullmatch(cell) for cell in table.cells(column).tolist()]
            heads = np.array([label is not None for label in labels])
            counts = np.array([int(label[2] or label[3]) for label in labels if label])
            lines, own, fits = _sums(table, heads)
            if (
                column.role == "family"
                and len(counts) == 1
                and not own.any()
                and table.filled(*table.all(*SETUP_ROLES))[0]
            ):
                continue  # a family without orders that is called "Caps (2)"
            counted = counts == lines
            counted[-1] |= 0 < counts[-1] < lines[-1]  # a total or a note may follow
            # A heading without lines is that of an outer group, or of one that was not unfolded.
            if (counted & (lines > 0)).any() and ((counted & fits) | (lines == 0)).all():
                yield heads


def _document_rows(table: Rows) -> Iterator[Flags]:
    """Rows that are unlike the others as the first row is, and that add up those below too often for chance."""
    candidates = []
    for column in table.fields[:_MOST_COLUMNS]:
        first, second = table.sample(column)[:2]
        if bool(first) != bool(second):
            candidates.append((table.filled(column) == bool(first), True))
        elif first != second and column.role == "extra" and len(table.distinct(column)) <= 3:  # H and L
            candidates.append((np.asarray(table.cells(column) == first), False))
    if (order := table.one("order")) and not table.one("knapsack"):
        cells = table.cells(order)
        candidates.append((np.append(True, cells[1:] != cells[:-1]), False))
    for heads, by_emptiness in candidates:
        lines, own, fits = _sums(table, heads)
        evidence = int((own[lines > 1] != 0).sum())
        if (
            fits.all()
            and own.any(axis=1).all()
            and (evidence > 1 or (evidence and by_emptiness and len(own) > 1))
        ):
            yield heads


def _sums(table: Rows, heads: Flags) -> tuple[Ints, Floats, Flags]:
    """For each heading: how many rows come before the next, its own amounts, and whether they are those rows' sums."""
    starts, values = np.flatnonzero(heads), _amounts(table)
    own = values[starts]
    rest = np.add.reduceat(values, starts) - own
    fits = np.asarray((about_equal(rest, own) | (own == 0)).all(axis=1))
    if not fits[-1] and _ends_in_total(values, heads):
        fits[-1] = (about_equal(rest[-1] - values[-1], own[-1]) | (own[-1] == 0)).all()
    return np.diff(starts, append=len(heads)) - 1, own, fits


def _ends_in_total(values: Floats, heads: Flags) -> bool:
    totals = values[heads].sum(axis=0)
    return bool(heads.sum() > 1 and totals.any() and (values[-1] >= totals - 0.011).all())


def _hand_down(table: Rows, heads: Flags) -> None:
    first = next(column for column in table.fields if table.sample(column)[0])
    if _COUNTED.fullmatch(table.sample(first)[0]):
        if not table.one("product") and (not table.one("family") or first.role == "family"):
            for row, cell in zip(table.rows[heads].tolist(), table.cells(first)[heads].tolist(), strict=True):
                table.headings[row] = match[1] if (match := _COUNTED.fullmatch(cell)) else cell
        return
    takers = np.ones(len(heads), bool)
    takers[-1] = not _ends_in_total(_amounts(table), heads)
    for column in table.all(*_OF_DOCUMENT, "family", *_LABELS):
        # A mark such as * is the heading's own.
        if column.role not in _LABELS or len(table.distinct(column)) > 1:
            _fill_from(table, column, heads, takers)


def _fill_from(table: Rows, column: Typed, heads: Flags, takers: Flags) -> None:
    """Give each empty cell of ``takers`` the one in the nearest of ``heads`` above it. A total takes nothing."""
    own = np.arange(len(heads))
    empty = takers & ~table.filled(column)
    labels = table.grid.column(table.fields[0].position, table.rows[empty]).tolist()
    totals = set(filter(has_total_word, set(labels)))
    empty[empty] = [label not in totals for label in labels]
    column.texts = table.cells(column)[np.where(empty, np.maximum.accumulate(np.where(heads, own, 0)), own)]


def continue_documents(table: Rows) -> None:
    """A line without an order's number belongs to the order above, where the rest of that is left out too."""
    order = table.one("order")
    if table.kind != "orders" or order is None or (named := table.filled(order)).all() or not named[0]:
        return
    lines = ~named & table.filled(*table.all("weight", "profit", "quantity"))
    shared = [
        column
        for column in table.all("due", "earliest", "status", *_LABELS)
        if (filled := table.filled(column)).any() and not filled[lines].any()
    ]
    is_path = any("/" in column.header for column in table.all("family", "product", "quantity"))
    if lines.any() and (is_path or any(column.role not in _LABELS for column in shared)):
        for column in (order, *shared):
            _fill_from(table, column, named, lines)
        table.remark(lines, order, "The order is empty, so this is a further line of the order above.")
