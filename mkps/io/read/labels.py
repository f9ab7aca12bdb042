"""What shows that a column only describes its rows: codes in its cells, or the words of its header."""

import re

from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.headings import mentions, words_in
from mkps.io.read.tables.table import AnyColumn
from mkps.io.read.tables.units import MONEY_UNITS, SIZE_UNITS
from mkps.io.read.tables.vocabulary import VALUE_FILLERS, WORDS


def holds_amounts(table: Rows, column: Typed) -> bool:
    """L1 and M2 are names, and no litres or metres."""
    return table.holds_numbers(column) and not table.holds(column, re.compile(r"[A-Za-z]-?\d+").fullmatch)


def holds_codes(table: Rows, column: Typed) -> bool:
    """Also where all have as many digits, five or more or else close together, and are not round as amounts are."""
    cells = table.distinct(column)
    if _is_measured(column) or mentions(column.header, "priority"):
        return False
    if not all(cell.isdecimal() and 3 < len(cell) == len(cells[0]) < 20 for cell in cells):
        return table.holds_codes(column)
    is_close = (
        len(cells) > 1 and int(max(cells)) < 1.05 * int(min(cells)) and not mentions(column.header, "count")
    )
    is_round = len(cells) > 1 and all(cell.endswith("00") for cell in cells)
    return table.holds_codes(column) or ((len(cells[0]) > 4 or is_close) and not is_round)


def _is_measured(column: Typed) -> bool:
    """Whether the header names a unit or a bound, as that of a code does not."""
    units = (word for word in words_in(column.header) if word in SIZE_UNITS and len(word) > 1)
    return any(units) or mentions(column.header, "per", "bound")


def is_harmless(column: Typed) -> bool:
    """As "Line total" and "Shipping weight (kg)" are. "Total setters" and "Resin kg" are not."""
    words = set(words_in(column.header))
    is_plain = words <= WORDS["harmless_alone"] | VALUE_FILLERS | WORDS["owners"] | MONEY_UNITS.keys()
    is_named = mentions(column.header, "harmless") or is_descriptive(column) or _names_owner(column)
    return is_named or (is_plain and not words.isdisjoint(WORDS["harmless_alone"] | WORDS["total"]))


def is_descriptive(column: Typed) -> bool:
    return mentions(column.header, "descriptive") and not _is_measured(column)


def is_label(column: Typed) -> bool:
    """As Tool no. is, and No. of tools is not."""
    first, *others = words_in(column.header) or [""]
    if mentions(column.header, "number_of"):
        return False
    if any(word.endswith(tuple(WORDS["label_endings"])) for word in (first, *others)):
        return True
    labels = WORDS["labels"] if _names_owner(column) else WORDS["labels"] - WORDS["owners"]
    return not labels.isdisjoint(others if others and mentions(first, "count") else [first, *others])


def _names_owner(column: Typed) -> bool:
    """As Sales office and Plant 2 do, and Pallets per week does not."""
    words = [word for word in words_in(column.header) if not word.isdigit()]
    return not WORDS["owners"].isdisjoint(words[-1:]) and not mentions(column.header, "per", "bound")


def is_past(column: AnyColumn) -> bool:
    """As Created on and Order date are, and PO ETA is not."""
    words = set(words_in(column.header))
    fillers = WORDS["documents"] | WORDS["dates"] - WORDS["future"] | WORDS["document_fillers"]
    is_documents = words & WORDS["documents"] and words <= fillers
    return bool(is_documents or words & (WORDS["entry"] - WORDS["documents"])) and not words & WORDS["start"]
