"""Quantities in packs or in another measure, and the columns that say how many pieces a pack holds."""

from mkps.io.read.tables.headings import Heading, mentions, words_in
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.units import PIECES, QUANTITY_UNITS, UnitOfMeasure
from mkps.io.read.tables.vocabulary import USUAL, VAGUE, WORDS, fold


def pack_in(header: str) -> tuple[UnitOfMeasure | None, UnitOfMeasure | None]:
    """What is counted and what holds it, in "Pieces per carton" or "Cases per pallet". None where it is not said."""
    *counted, last = words_in(header) or [""]
    if not _is_pack(last) or not ("/" in header or mentions(header, "per")):
        return None, None
    inner = next((QUANTITY_UNITS[word] for word in counted if _is_pack(word)), None)
    is_count = mentions(" ".join(counted), "count", "piece") or not WORDS["pieces"].isdisjoint(counted)
    return inner or (PIECES if is_count else None), QUANTITY_UNITS[last]


def _is_pack(word: str) -> bool:
    return word in QUANTITY_UNITS and "packs" in QUANTITY_UNITS[word].measures


def is_pack_size(table: Table, header: str) -> bool:
    """As "Case pack" and "Units per UoM" are, and "Pieces per sleeve" beside a column whose cells say Sleeve."""
    if mentions(header, "pack_size") or pack_in(header)[0]:
        return True
    *counted, per, last = ["", "", *words_in(header)]
    if not (mentions(per, "per") and mentions(" ".join(counted), "count", "piece") and table.order_numbers()):
        return False
    return mentions(last, "unit") or any(last in table.keys(other) for other in table.offers("unit"))


def name_packs(table: Table) -> None:
    """Without a plain quantity, it is in a column such as Pallets or, if orders have no other size, "Volume (hl)"."""
    for column in table.guessed() if not table.offers("quantity") and made_columns(table) else ():
        if not column.heading.role and _counted_unit(column.header) and table.holds_numbers(column):
            column.heading = Heading("quantity", USUAL)
    if not (table.order_numbers() or table.offers("due", "profit")):
        return
    free = [c for c in table.guessed() if c.heading.role in (None, "volume") and c.header.endswith(")")]
    units = {column: QUANTITY_UNITS.get("".join(words_in(column.header)[-1:])) for column in free}
    measured = [column for column in free if units[column] and table.holds_numbers(column)]
    if len(measured) == 1 and not table.offers("quantity", "weight"):
        measured[0].heading = Heading("quantity", VAGUE, unit=units[measured[0]])
    if not table.offers("pack_size"):
        _find_pack_size(table)


def _counted_unit(header: str) -> str:
    """The plural in "Pallets" or "Qty in cases", or nothing."""
    words = [word for word in words_in(header) if not mentions(word, "count", "ordered", "count_fillers")]
    is_plural = len(words) == 1 and len(words[0]) > 3 and words[0].endswith(("s", "en"))
    return words[0] if is_plural and words[0] in QUANTITY_UNITS else ""


def _find_pack_size(table: Table) -> None:
    """Beside a quantity in packs: a column such as "Box qty" or Factor, or one with the whole quantity in pieces."""
    columns = table.guessed()
    named = {c: [word] for c in columns if _is_pack(word := _counted_unit(c.header))}
    if cells := [fold(cell) for c in columns for cell in table.distinct(c)[:20] if _is_pack(fold(cell))]:
        named |= {column: cells for column in table.offers("quantity") if not column.heading.rest}
    if not (quantity := next(filter(table.holds_numbers, named), None)):
        return
    units, packs = {QUANTITY_UNITS[word] for word in named[quantity]}, table.sample_numbers(quantity)
    for column in (column for column in columns if column is not quantity and table.holds_numbers(column)):
        pieces, (first, *rest) = table.sample_numbers(column), words_in(column.header) or [""]
        is_size = QUANTITY_UNITS.get(first) in units and mentions(" ".join(rest), "count", "size")
        is_size = (is_size and not first.endswith("s")) or mentions(column.header, "content")
        is_total = _may_be_total(column) and bool((pieces > packs).any() and (packs > 0).all())
        is_total = is_total and bool((pieces % packs == 0).all())
        if is_total and column.heading.role == "quantity" and quantity.heading.role != "quantity":
            return  # the pieces are the quantity, and the packs only repeat it
        if is_total or (is_size and (pieces % 1 == 0).all() and not mentions(column.header, "not_pack")):
            column.heading = Heading("pack_size", USUAL, basis="total" if is_total else "")
            quantity.rename(role="quantity", rank=max(quantity.heading.rank, USUAL))
            return


def _may_be_total(column: Field) -> bool:
    is_free = column.heading.role in (None, "quantity", "base_quantity") and not column.heading.basis
    return is_free and mentions(column.header, "piece", "base")
