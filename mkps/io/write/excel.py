"""Writing workbooks. Text is always written as text, so no name becomes a formula or a link."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.read.cells.grid import number_text
from mkps.io.read.sources import MAX_COLUMNS, MAX_WORKBOOK_CELLS
from mkps.io.write.instance_tables import separate_tables
from mkps.io.write.plan_tables import Columns, accepted_orders, for_reading_back, loads, rejected_orders
from mkps.io.write.summary import summary_rows
from mkps.result import Result

SUMMARY, REJECTED, LOADS = "Summary", "Rejected", "Loads"
_LONGEST_TEXT = 32_767
_MONEY = ("profit", "best_profit", "gross_profit", "setup_cost")


def instance_workbook(instance: Instance) -> bytes:
    cells = (len(instance.orders) + 1) * (3 + len(instance.extras))
    cells += (len(instance.orders) + len(instance.families)) * len(instance.knapsacks)
    if cells > MAX_WORKBOOK_CELLS - 10**5:
        raise InputError(
            f"The instance is too large for a workbook ({MAX_WORKBOOK_CELLS:,} cells): use .json."
        )
    book = _Book()
    for name, table in separate_tables(instance).items():
        book.add_table(name, table)
    return book.close()


def plan_workbook(result: Result) -> bytes:
    plan = result.plan
    book = _Book(money_decimals=plan.instance.units.money_scale.decimals)
    book.add_summary(summary_rows(result))
    accepted, load, start = for_reading_back(accepted_orders(plan), plan.instance), loads(plan), 0
    totals = plan.loads
    del accepted["knapsack"]  # the sheet says it, so a row can be moved by cutting and pasting
    for t, sheet in enumerate(sheet_names(plan.instance.knapsacks)):
        end = start + load["orders"][t]
        amounts = map(number_text, (totals[t], load["capacity"][t], load["setup_weight"][t]))
        used = "{} of {} used, {} of it by setups".format(*amounts)
        book.add_table(
            sheet, {key: cells[start:end] for key, cells in accepted.items()}, (load["knapsack"][t], used)
        )
        start = end
    book.add_table(
        REJECTED,
        for_reading_back(rejected_orders(plan), plan.instance),
        ("Rejected orders", "To accept one, move its row to a knapsack's sheet."),
    )
    book.add_table(LOADS, load, ("Loads", "What each knapsack holds and earns."))
    return book.close()


def sheet_names(knapsacks: Sequence[str]) -> list[str]:
    """Each knapsack's name, as near as Excel allows a sheet's to be."""
    taken, names = {name.casefold() for name in (SUMMARY, REJECTED, LOADS, "History")}, []
    for knapsack in knapsacks:
        base = "".join(c if c.isprintable() and ord(c) < 0x10000 else " " for c in knapsack)
        name = base = re.sub(r"[\[\]:*?/\\]|_(?=x[0-9A-Fa-f]{4}_)", "-", base)[:31].strip("' ") or "Knapsack"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{base[:24]} ({number})"
        taken.add(name.casefold())
        names.append(name)
    return names


class _Book:
    def __init__(self, money_decimals: int | None = None) -> None:
        import xlsxwriter

        self._data = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._data, {"constant_memory": money_decimals is None})
        style = self._book.add_format
        self._title = style({"bold": True, "font_size": 14})
        self._label = style({"bold": True, "valign": "top"})
        self._value = style({"text_wrap": True, "align": "left", "valign": "top"})
        self._text = style({"num_format": "@"})  # so that 007 typed later stays 007
        header = {"bold": True, "bg_color": "#E8EEF7", "bottom": 1}
        self._headers = {True: style(header), False: style(header | {"align": "right"})}
        self._numbers: dict[str, Any] = {}
        if money_decimals is not None:
            money = style(
                {"num_format": "#,##0." + "0" * max(2, money_decimals) if money_decimals else "#,##0"}
            )
            self._numbers = dict.fromkeys(_MONEY, money) | {"utilisation": style({"num_format": "0.0%"})}

    def add_summary(self, rows: Mapping[str, str | float]) -> None:
        sheet = self._book.add_worksheet(SUMMARY)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, 1, 70)
        sheet.write_string(0, 0, "Production plan", self._title)
        for row, (label, value) in enumerate(rows.items(), 2):
            sheet.write_string(row, 0, label, self._label)
            _write(sheet, row, 1, value, self._value, self._value)

    def add_table(self, name: str, table: Columns, title: Sequence[str] = ()) -> None:
        if len(table) > MAX_COLUMNS:
            raise InputError(
                f"A sheet holds {MAX_COLUMNS:,} columns, and this has {len(table):,}: use .json."
            )
        sheet = self._book.add_worksheet(name)
        for row, line in enumerate(title):
            _write(sheet, row, 0, line, None if row else self._title, None)
        top = len(title) + bool(title)
        for column, (header, cells) in enumerate(table.items()):
            sample = cells[:200]
            is_text = all(isinstance(cell, str) for cell in sample)
            widest = max([len(header) + 4, *(len(str(cell)) + 2 for cell in sample if is_text)])
            sheet.set_column(column, column, min(max(widest, 13), 50))
            _write(sheet, top, column, header, self._headers[is_text], None)
        styles, last = [self._numbers.get(header) for header in table], top
        for last, values in enumerate(zip(*table.values(), strict=True), top + 1):
            for column, value in enumerate(values):
                _write(sheet, last, column, value, self._text, styles[column])
        sheet.freeze_panes(top + 1, 0)
        sheet.autofilter(top, 0, last, len(table) - 1)
        sheet.repeat_rows(top)
        sheet.fit_to_pages(1, 0)

    def close(self) -> bytes:
        self._book.close()
        return self._data.getvalue()


def _write(sheet: Any, row: int, column: int, value: str | float, text_style: Any, number_style: Any) -> None:
    if not isinstance(value, str):
        if value == value:
            sheet.write_number(row, column, value, number_style)
    elif len(value) > _LONGEST_TEXT:
        raise InputError(
            f'A cell holds {_LONGEST_TEXT:,} characters, and "{value[:40]}…" has more: use .json.'
        )
    elif value.startswith("<r>") and value.endswith("</r>"):  # xlsxwriter would take it for its own markup
        sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], *filter(None, [text_style]))
    elif value:
        sheet.write_string(row, column, value, text_style)
