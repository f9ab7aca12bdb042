"""Tables as pandas DataFrames, and in a notebook. pandas is loaded only when a table is asked for."""

import importlib
from collections.abc import Iterable, Sequence
from html import escape
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
else:
    DataFrame = Any  # so that an annotation does not load pandas

_MOST_ROWS = 20


class Tabular:
    """Something with a ``to_frame``, which is also how a notebook shows it."""

    __slots__ = ()

    def to_frame(self) -> DataFrame:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return html([], self.to_frame())


def notebook() -> ModuleType:
    """``mkps.notebook``, for the methods of instances, plans and results. It lies in a layer above them."""
    return importlib.import_module("mkps.notebook")


def frame(columns: Sequence[str], rows: Iterable[Any]) -> DataFrame:
    """A DataFrame that has its columns even if it has no row."""
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns))


def html(lines: Iterable[str], table: DataFrame) -> str:
    """Sentences above a table. Names stay text: they are escaped, and hidden from a notebook's formula reader."""
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
    cut_short = len(table) > _MOST_ROWS
    cells = table.to_html(index=False, na_rep="", max_rows=_MOST_ROWS, show_dimensions=cut_short, border=0)
    return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}{cells}</div>'
