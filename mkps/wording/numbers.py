"""Numbers as they stand in a sentence."""

import numpy as np


def amount(value: float, *, signed: bool = False) -> str:
    """Money or weight: whole numbers bare, others to the cent, or to three digits if below one."""
    size = round(abs(float(value)), 9)  # differences of floats leave dust
    if size.is_integer():
        text = f"{size:,.0f}"
    elif size >= 1 or size == round(size, 2):
        text = f"{size:,.2f}"
    else:
        text = significant_text(size, 3)
    if not size:
        return "0"
    return f"-{text}" if value < 0 else f"+{text}" if signed else text


def significant_text(value: float, digits: int) -> str:
    """The value to this many significant digits, without an exponent."""
    return np.format_float_positional(value + 0.0, precision=digits, fractional=False, trim="-")
