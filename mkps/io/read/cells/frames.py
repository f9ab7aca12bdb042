"""A pandas DataFrame as a grid. Its header is row 1, as in the CSV file that it would write."""

import numbers
import sys
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from mkps.io.read.cells.grid import TEXT, CellGrid, number_text, trimmed
from mkps.io.read.cells.workbooks import cell_text
from mkps.io.read.findings import refusal
from mkps.io.read.sources import MAX_CELLS, MAX_COLUMNS, over_limit
from mkps.model.amounts import Floats

if TYPE_CHECKING:
    import pandas as pd


def is_frame(source: object) -> TypeGuard["pd.DataFrame"]:
    """A pandas DataFrame, or a table of another library, such as polars, that gives its data as an Arrow stream."""
    return _is_pandas(source) or (hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns"))


def _is_pandas(source: object) -> bool:
    """Does not import pandas: whoever holds a DataFrame has done so."""
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def read_frame(name: str, frame: "pd.DataFrame") -> CellGrid:
    """The index counts as columns, unless it is unnamed and only numbers the rows."""
    if not _is_pandas(frame):
        import pyarrow

        try:
            table = pyarrow.table(frame)
            for at, field in enumerate(table.schema):
                if pyarrow.types.is_nested(field.type):  # a list in a cell stands for several names
                    table = table.set_column(at, field.name, [list(map(_listed, table[at].to_pylist()))])
            frame = table.to_pandas()
        except pyarrow.ArrowException as error:
            raise refusal(f"This is no table: {error}", name, mend="Give a whole DataFrame.") from None
    if frame.size > MAX_CELLS or frame.shape[1] > MAX_COLUMNS:
        raise over_limit(name, "too large", f"{MAX_CELLS:,} cells in {MAX_COLUMNS:,} columns")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns: list[tuple[Any, Any]] = [
        (level.name, level.to_series())
        for level in levels
        if (level.name is not None or level.dtype.kind not in "iu") and level.name not in list(frame.columns)
    ]
    columns += frame.items()
    cells = np.zeros((len(frame) + 1, len(columns)), TEXT, order="F")
    values = np.full(cells.shape, np.nan)
    for position, (header, column) in enumerate(columns):
        parts = header if isinstance(header, tuple) else [header]
        texts, values[1:, position] = _contents(column)
        cells[:, position] = trimmed(
            [" ".join(_text(part) for part in parts if not _is_missing(part)), *texts]
        )
    return CellGrid(name, None, cells, values, decimal_point=True)


def _contents(column: "pd.Series") -> tuple[list[str], Floats]:
    """Each cell as text, and as a number where it is one."""
    if str(column.dtype).lower() in ("float32", "float[pyarrow]"):  # as it prints: 0.1, and not 0.100000001
        column = column.astype("float32").astype(str).where(column.notna()).astype(float)
    cells: list[Any] = [
        None if missing else cell for cell, missing in zip(column, column.isna(), strict=True)
    ]
    values = np.array([float(cell) if _is_number(cell) else np.nan for cell in cells])
    return ["" if cell is None else _text(cell) for cell in cells], values


def _listed(cell: object) -> str:
    return ", ".join(map(str, cell)) if isinstance(cell, list) else str(cell or "")


def _is_missing(cell: object) -> bool:
    return cell is None or cell is sys.modules["pandas"].NA or cell is sys.modules["pandas"].NaT


def _is_number(cell: object) -> bool:
    if type(cell) in (float, int, str, bool):  # far quicker than the abstract class
        return type(cell) in (float, int)
    return isinstance(cell, numbers.Real | Decimal)


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", " ")
    if isinstance(cell, float):
        return number_text(cell)
    is_week = getattr(cell, "freqstr", "").startswith("W") if hasattr(cell, "start_time") else False
    return cell_text(cell.start_time if is_week else cell)
