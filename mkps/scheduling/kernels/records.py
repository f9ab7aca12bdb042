"""Rows with named fields, which kernels read as attributes."""

from typing import Any

import numpy as np

Record = Any  # one element of an array of such rows


def record(wholes: str = "", floats: str = "", smalls: str = "") -> np.dtype:
    """The type of a row. Each argument lists names with spaces between, and ``smalls`` are whole numbers of 32 bits."""
    kinds = (wholes, np.int64), (floats, np.float64), (smalls, np.int32)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)
