"""Finding the rows that add up others. A label alone does not make one: a family may be called Total Care."""

import re

import numpy as np

from mkps.io.names import name_key
from mkps.io.read.roles import NAME_ROLES, VALUE_ROLES, Roles
from mkps.io.read.rows.table import Rows
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold, pattern
from mkps.model.amounts import Flags, Floats

_NAMES: Roles = (*NAME_ROLES, "product", "period")
_TOTAL = re.compile(
    rf"""\b(?:(?:{pattern("before_sum")})[ -]?)?
    (?: (?:{pattern("sums")})(?:\ generale?)? | ^(?:{pattern("page")})(?:\ \d.*)?$
      | ^all(?=\ (?:{pattern("all_of")})$)
    )\b(?:\ (?:{pattern("after_sum")})\b)? | ^[*σ∑]+$""",
    re.VERBOSE,
)
# One of these is in any text that _TOTAL matches, and they are far quicker to look for.
_STEMS = re.compile(
    "|".join(sorted({word[:4] for word in CELL_WORDS["sums"]})) + f"|{pattern('page')}|all |[*σ∑]"
)


def has_total_word(text: str) -> bool:
    return bool(_TOTAL.search(fold(text)))


def count_total_words(cells: list[str]) -> int:
    """How many of these cells have such a word. Quick if none does."""
    return sum(map(has_total_word, cells)) if _STEMS.search("\n".join(cells).lower()) else 0


def total_rows(table: Rows, data: Flags, named: Flags, numeric: Flags) -> Flags:
    """``data`` are the rows still in question, and ``named`` those that name an order, family or knapsack."""
    name_columns = table.all(*_NAMES)
    complete = np.logical_and.reduce([named, *map(table.filled, name_columns)])
    placed = table.filled(*table.all("knapsack")) & (table.kind != "knapsacks")
    exact, loose = _labels(table, data, ~named & ~placed)
    unlabelled = ~named & ~placed
    last = np.flatnonzero(data).max(initial=0)
    if np.flatnonzero(data & ~complete).tolist() == [last] and data.sum() > 3:
        unlabelled[last] = True  # such as "All orders", the one row without a family
    suspects = np.flatnonzero(data & numeric & (loose | unlabelled))
    totals = np.zeros(len(data), bool)
    if not len(suspects):
        return totals
    sums = _Sums(table, data & ~exact & ~unlabelled)
    # A family's subtotal may repeat its only order, but then every family has one.
    families = len(set(table.names("family" if table.one("family") else "product")) - {""})
    subtotals = (unlabelled & data & table.filled(*name_columns)).sum() >= max(families, 2)
    for index in suspects.tolist():
        at_end, bare = index == last, not complete[index]
        if (exact[index] and (bare or at_end or len(name_columns) == 1)) or (
            loose[index] and bare and at_end and not placed[index] and sums.outgrows(index)
        ):
            totals[index] = True
        else:
            totals[index] = sums.matches(index, of_one=bare and (loose[index] or subtotals))
        if totals[index]:
            sums.start = index + 1
    if key := table.one("order"):
        doubtful = exact & data & ~totals
        doubtful[doubtful] = list(map(has_total_word, table.cells(key)[doubtful].tolist()))
        message = "{} is no sum of the rows above, so it was read as an order."
        table.remark(doubtful, key, message, "Delete the row if it is a total.")
    return totals


def family_subtotals(table: Rows) -> Flags:
    """Subtotals under any label, such as "4 orders".

    Each family's rows end, or each one's start, with the sum of the rest, named unlike any order.
    """
    found = np.zeros(len(table.rows), bool)
    order, family = table.one("order"), table.one("family") or table.one("product")
    if table.kind != "orders" or not order or not family or not table.one("profit"):
        return found
    typed = np.flatnonzero(table.filled(family))
    names = table.grid.column(family.position, table.rows[typed])
    starts = np.concatenate([typed[:1], typed[1:][names[1:] != names[:-1]]])
    sizes = np.diff(starts, append=len(found))
    if (sizes > 1).sum() < 2 or sizes.max() < 3:
        return found
    values = _summed_values(table)
    values = np.where(np.isfinite(values), values, 0)
    whole = np.add.reduceat(values, starts)[sizes > 1]
    for rows in ((starts + sizes - 1)[sizes > 1], starts[sizes > 1]):
        own = values[rows]
        if own.any(axis=1).all() and (about_equal(whole - own, own) | (own == 0)).all():
            found[rows] = True
            cells = table.cells(order)
            labels, others = (set(map(_pattern, cells[part].tolist())) for part in (found, ~found))
            if labels.isdisjoint(others) and (own != 0).sum(axis=1).min() > 1:
                break
            found[rows] = False
    return found


def _pattern(name: str) -> str:
    """The same for SO-1001 and Rush-2040."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "9", name))


def _summed_values(table: Rows) -> Floats:
    columns = table.all("weight", "profit") or table.all(*VALUE_ROLES)
    if table.one("quantity") and not table.one("weight"):
        columns = table.all("quantity", "profit")
    return np.column_stack([column.values for column in columns[:4]])


def about_equal(total: Floats, written: Floats) -> Flags:
    return np.abs(total - written) <= 0.011 + 1e-9 * np.abs(total)


def _labels(table: Rows, data: Flags, nameless: Flags) -> tuple[Flags, Flags]:
    """The rows labelled just "Total" or "Rails total", and all rows with such a word.

    A label counts in a column of names, and elsewhere only in a row without a name.
    """
    exact, loose = np.zeros((2, len(data)), bool)
    names: set[str] = set()
    for column in table.fields:
        indices = np.flatnonzero(data if column.role in _NAMES else data & nameless)
        cells = table.grid.column(column.position, table.rows[indices]).tolist()
        labels = {}
        if _STEMS.search("\n".join(distinct := set(cells)).lower()):
            for cell in filter(has_total_word, distinct):
                names = names or {fold(name_key(name)) for role in _NAMES for name in set(table.names(role))}
                rest = re.sub(r"\(\d+[^()]*\)", "", _TOTAL.sub("", fold(cell)))
                labels[cell] = name_key(rest.strip(" :*-–=()")) in names or not rest.strip(" :*-–=()")
        for index, cell in zip(indices.tolist(), cells, strict=True) if labels else ():
            if cell in labels and not cell.startswith("'\""):
                loose[index] = True
                exact[index] |= labels[cell]
    return exact, loose


class _Sums:
    """Running sums of the first value columns, over the rows that are surely data."""

    def __init__(self, table: Rows, data: Flags) -> None:
        self.start = 0  # the row after the last total
        self._values = _summed_values(table)
        self._counted = np.where(np.isfinite(self._values) & data[:, None], self._values, 0)
        self._running = np.vstack([np.zeros(self._counted.shape[1]), self._counted.cumsum(axis=0)])
        self._counts = np.concatenate([[0], data.cumsum()])
        self._breaks = np.append(np.flatnonzero(~data), len(data))

    def matches(self, index: int, of_one: bool) -> bool:
        """Whether a row is the sum of those above or below it, in all or up to the next total.

        ``of_one`` allows the sum of a single row, which an ordinary row could equal by chance.
        """
        own = self._values[index]
        given = np.isfinite(own) & (own != 0)
        following = self._breaks[np.searchsorted(self._breaks, index, "right")]
        spans = (0, index), (self.start, index), (index + 1, following), (index + 1, len(self._values))
        for start, end in spans if given.any() else ():
            total = (self._running[end] - self._running[start])[given]
            enough = self._counts[end] - self._counts[start] >= (1 if of_one else 2)
            if enough and about_equal(total, own[given]).all():
                return True
        return False

    def outgrows(self, index: int) -> bool:
        """Whether the row holds at least twice what any row above it does."""
        return bool(index) and bool((self._values[index] > 2 * self._counted[:index].max(axis=0)).all())
