"""Rows with named fields, which kernels read as attributes."""

import numpy as np


def record(wholes: str, floats: str = "") -> np.dtype:
    """The type of a row with these whole numbers and these floats, each a list of names with spaces between."""
    fields = [(name, "i8") for name in wholes.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)
