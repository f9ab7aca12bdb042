"""Exact decimal amounts, held as whole numbers of their smallest unit so that 0.1 + 0.2 fits in 0.3."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from mkps.errors import InputError
from mkps.limits import MAX_DECIMALS

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Half of int64's range: a sum of amounts, and the difference of two sums, cannot overflow.
_MAX_TOTAL = 2.0**62
_ALWAYS_KEPT_DECIMALS = 6
_BLOCK = 1 << 16  # values worked on at once, which keeps the temporaries small


@dataclass(frozen=True)
class Scale:
    """Converts whole units of ``10 ** -decimals`` back to the user's numbers."""

    decimals: int

    def value(self, units: SupportsInt) -> float:
        return float(int(units) / 10**self.decimals)

    def values(self, units: NDArray[Any]) -> Floats:
        return np.asarray(units / 10.0**self.decimals, dtype=np.float64)

    def text(self, units: SupportsInt) -> str:
        """The exact amount, without trailing zeros or an exponent."""
        return f"{Decimal(int(units)).scaleb(-self.decimals).normalize():f}"


def amount(value: float, *, signed: bool = False) -> str:
    """Money or weight: whole numbers bare, others to the cent, or to three digits if below one."""
    size = round(abs(float(value)), 9)  # differences of floats leave dust
    if size.is_integer():
        text = f"{size:,.0f}"
    elif size >= 1 or size == round(size, 2):
        text = f"{size:,.2f}"
    else:
        text = significant(size, 3)
    return ("-" if value < 0 else "+" * signed) + text if size else "0"


def significant(value: float, digits: int) -> str:
    """The value to this many significant digits, without an exponent."""
    return np.format_float_positional(value + 0.0, precision=digits, fractional=False, trim="-")


def to_units(arrays: Sequence[Floats], what: str) -> tuple[list[Ints], Scale]:
    """Put finite arrays on the coarsest decimal scale that holds all of them.

    A float stands for its shortest decimal, so 0.30000000000000004 is 0.3. Digits after the ninth decimal
    are rounded away, and those after the sixth if the total would not fit in 62 bits otherwise.
    """
    total = sum(
        float(np.abs(a).max(axis=1, initial=0).sum() if a.ndim > 1 else np.abs(a).sum()) for a in arrays
    )
    most = MAX_DECIMALS
    while most > _ALWAYS_KEPT_DECIMALS and total * 10**most >= _MAX_TOTAL:
        most -= 1
    parts = [_digits(array.ravel(), most) for array in arrays]
    decimals = max(int(places.max(initial=0)) for _, places in parts)
    if total * 10**decimals >= _MAX_TOTAL:
        raise InputError(
            f"The {what} are too large to add exactly: they total {total:.3g} with {decimals} decimals, and "
            f"the limit is then {_MAX_TOTAL / 10**decimals:.3g}. Round them or use a larger unit."
        )
    powers = 10 ** np.arange(decimals, -1, -1)
    for digits, places in parts:
        for first in range(0, len(digits), _BLOCK):
            digits[first : first + _BLOCK] *= powers[places[first : first + _BLOCK]]
    units = [digits.reshape(array.shape) for (digits, _), array in zip(parts, arrays, strict=True)]
    # Rounding can leave zeros at the end of every number.
    while decimals and not any((array % 10).any() for array in units):
        units, decimals = [array // 10 for array in units], decimals - 1
    return units, Scale(decimals)


def _digits(values: Floats, most: int) -> tuple[Ints, NDArray[np.int8]]:
    """Each value as ``digits * 10 ** -places``, with the fewest places that give it back."""
    digits = np.zeros(len(values), np.int64)
    places = np.zeros(len(values), np.int8)
    for first in range(0, len(values), _BLOCK):
        pending = first + np.flatnonzero(values[first : first + _BLOCK])
        for count in range(most + 1):
            shifted = values[pending] * 10.0**count
            rounded = np.rint(shifted)
            digits[pending], places[pending] = rounded, count
            pending = pending[np.abs(shifted - rounded) > np.abs(shifted) * 5e-16]
            if not len(pending):
                break
    return digits, places
