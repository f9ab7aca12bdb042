"""From the mapping to typed rows, step by step."""

from typing import NamedTuple

from mkps.book import OrderBook
from mkps.io.read.findings import Log
from mkps.io.read.mapping import ColumnMapping
from mkps.io.read.options import ReadOptions
from mkps.io.read.roles import PLANT_KINDS
from mkps.io.read.rows.conversion import apply_unit_columns, convert_units
from mkps.io.read.rows.dates import spell_dates
from mkps.io.read.rows.filters import keep_one_operation, obey_statuses
from mkps.io.read.rows.given import given_table, overrule_capacities
from mkps.io.read.rows.joins import join_names, split_shared_rows
from mkps.io.read.rows.measures import divide_into_packs, match_measures
from mkps.io.read.rows.notes import drop_notes, drop_other_rows
from mkps.io.read.rows.quantities import apply_factors, keep_what_is_left, read_shares
from mkps.io.read.rows.size import check_counts
from mkps.io.read.rows.table import Rows
from mkps.io.read.rows.values import ask_for_decimal_mark, check_values, read_values
from mkps.io.read.tables.known import known_from
from mkps.io.read.tables.table import any_has

# Knapsacks and families keep the order and the spelling of the first table that names them.
_DATA_KINDS = ("knapsacks", "families", "orders", "details")


class TypedRows(NamedTuple):
    """Values are for whole orders in the orders, and for one piece elsewhere. ``units`` names their units."""

    tables: list[Rows]  # all of them, as they stand in the files
    data: list[Rows]  # those of knapsacks, families, orders and details, in this order
    plant: list[Rows]
    capacities: Rows  # those that were given beside the files
    units: dict[str, str]


def typed_rows(
    mapping: ColumnMapping, options: ReadOptions, beside: OrderBook | None, unit: str | None, log: Log
) -> TypedRows:
    """``unit`` is the one that all times must be brought to, if any."""
    tables, capacities = [Rows.of(table, log) for table in mapping.tables], given_table(options, log)
    data, plant = ([table for table in tables if table.kind in kinds] for kinds in (_DATA_KINDS, PLANT_KINDS))
    check_counts(
        data, len(capacities.rows), not mapping.choices.keys() & {"periods", "start"} and beside is None
    )

    unsettled = read_values([*data, *plant, capacities], options.decimal)
    for table in (table for table in plant if table.kind != "declared"):
        drop_notes(table)
    for table in data:
        drop_other_rows(table)
        obey_statuses(table, options.skip_status)
        keep_one_operation(table, options.operation)
    overrule_capacities(data, capacities, options)
    ask_for_decimal_mark(unsettled, log)
    for table in (*data, *plant, capacities):
        check_values(table)
        read_shares(table)
    if any(question.option == "operation" for question in log.questions):
        raise log.error()

    for table in data:
        divide_into_packs(table)
    shares_left = [keep_what_is_left(table) for table in data]
    match_measures(data)
    for table, share_left in zip(data, shares_left, strict=True):
        apply_factors(table, options.quantity, mapping.uses_quantity, share_left)
        apply_unit_columns(table)
    # Without margins a plan is reported in time, which should stay in the calendar's unit.
    exact = not mapping.is_book or any_has(data, "profit")
    units = convert_units([*data, capacities], plant, unit, exact, log)

    split_shared_rows(data, known_from(options, beside).knapsacks)
    data.sort(key=lambda table: _DATA_KINDS.index(table.kind))
    if mapping.is_book:
        spell_dates(
            [*data, *plant], options.dates, {row.period for row in beside.calendar} if beside else (), log
        )
    join_names([*data, *plant])
    return TypedRows(tables, data, plant, capacities, units)
