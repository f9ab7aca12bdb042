"""Tables as CSV that a spreadsheet opens with its accents right and its formulas dead."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mkps.io.names import defuse


def csv_bytes(*tables: Mapping[str, Sequence[Any]]) -> bytes:
    """Several tables stand below one another, with an empty line between."""
    data = io.BytesIO()
    with io.TextIOWrapper(data, "utf-8-sig", "replace", newline="") as text:
        writer = csv.writer(text)
        for number, table in enumerate(tables):
            if number:
                writer.writerow([])
            writer.writerow(list(map(defuse, table)))
            writer.writerows(zip(*(map(_cell, column) for column in table.values()), strict=True))
        text.flush()
        return data.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return defuse(value)
    if isinstance(value, float):
        if value != value:
            return ""
        text = repr(float(value))
        return np.format_float_positional(value, trim="-") if "e" in text else text.removesuffix(".0")
    return value  # the csv module writes None as nothing, and a date as in 2027-03-01
