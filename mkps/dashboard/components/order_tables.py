"""Tables of orders as the Plan and Schedule pages show and search them."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

import pandas as pd
import streamlit as st

from mkps.book.dates import day_text
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.widgets import show_table
from mkps.io.write.plan_tables import Columns
from mkps.io.write.titles import ColumnTitle, decimals_for
from mkps.wording.dates import short_day


class OrderTable:
    """Columns with their titles. Its rows are found by their names, dates and whole numbers."""

    def __init__(self, columns: Columns, titles: Mapping[str, ColumnTitle]) -> None:
        columns = columns | {key: _for_page(columns[key]) for key in ("reason", "cause") if key in columns}
        self.frame, self._titles = pd.DataFrame(columns), titles
        searched = [columns[key] for key, title in titles.items() if title.measure in ("", "pieces")]
        spelled = [
            list(map({cell: _spellings(cell) for cell in set(cells)}.get, cells)) for cells in searched
        ]
        self._texts = ["\t".join(filter(None, row)) for row in zip(*spelled, strict=True)]

    def matching(self, wanted: str) -> pd.DataFrame:
        """The rows that hold the phrase or, if none does, each of its words."""
        words = wanted.casefold().split()
        for parts in ([" ".join(words)], words):
            if rows := [row for row, text in enumerate(self._texts) if all(part in text for part in parts)]:
                break
        return self.frame.iloc[rows]

    def show(self, rows: pd.DataFrame | None = None, **options: Any) -> None:
        frame = self.frame if rows is None else rows
        settings = {key: _column(frame[key], title) for key, title in self._titles.items()}
        show_table(frame, column_config=settings, **options)


def search_box(key: str) -> str:
    return st.text_input(
        "Find orders",
        key=key,
        placeholder="Find orders by any column, such as the customer",
        label_visibility="collapsed",
        icon=":material/search:",
        width=460,
        persist_state="session",
    ).strip()


def _for_page(sentences: Any) -> list[str]:
    """With remedies that name the page's controls."""
    worded = {sentence: for_page(sentence) for sentence in set(sentences)}
    return [worded[sentence] for sentence in sentences]


def _spellings(cell: Any) -> str:
    if isinstance(cell, date):
        return f"{cell}\t{day_text(cell)}\t{short_day(cell)}".casefold()
    return "" if cell is None or cell != cell else str(cell).casefold().removesuffix(".0")


def _column(cells: pd.Series, title: ColumnTitle) -> Any:
    if title.measure == "share":
        return st.column_config.ProgressColumn(title.text, format="percent", min_value=0, max_value=1)
    if cells.dtype.kind in "iuf":
        return st.column_config.NumberColumn(title.text, format=f"%,.{decimals_for(cells)}f")
    first = next(iter(cells.dropna()), None)
    if isinstance(first, datetime):
        return st.column_config.DatetimeColumn(title.text, format="ddd D MMM HH:mm")
    if isinstance(first, date):
        return st.column_config.DateColumn(title.text, format="D MMM YYYY")
    return st.column_config.Column(title.text)
