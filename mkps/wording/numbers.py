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


def percent(fraction: float) -> str:
    """A share that is never rounded to 0% or up to 100%."""
    share = round(100 * fraction, 12)
    share = min(share, 99.9) if share < 100 else share
    return (f"{share:,.1f}".removesuffix(".0") if abs(share) >= 1 else significant_text(share, 2)) + "%"


def duration(seconds: float) -> str:
    if abs(seconds) < 0.9995:
        return f"{significant_text(1000 * seconds, 3 if abs(seconds) >= 0.1 else 2)} ms"
    if abs(seconds) < 120:
        return f"{significant_text(seconds, 3)} s"
    return f"{seconds / 60:,.1f} min"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
