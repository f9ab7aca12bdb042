"""Exact decimal amounts, held as whole numbers of their smallest unit so that 0.1 + 0.2 fits in 0.3."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from mkps.errors import InputError
from mkps.model.limits import MAX_DECIMALS

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Half of int64's range: a sum of amounts, and the difference of two sums, cannot overflow.
_MAX_TOTAL = 2.0**62
_ALWAYS_KEPT_DECIMALS = 6
_BLOCK = 1 << 15  # values worked on at once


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


def to_units(
    arrays: Sequence[Floats], what: str, used: Sequence[Flags | None] = ()
) -> tuple[list[Ints], Scale]:
    """Put arrays on the coarsest decimal scale that holds all of them.

    ``used`` may mark, for each array that is a table, the entries that count. These must be finite, and the
    others become 0. A float stands for its shortest decimal, so 0.30000000000000004 is 0.3. Digits after the
    ninth decimal are rounded away, and those after the sixth if the total would not fit in 62 bits otherwise.
    """
    masks = used or [None] * len(arrays)
    total = sum(
        float(np.abs(block).reshape(len(block), -1).max(axis=1, initial=0).sum())
        for array, mask in zip(arrays, masks, strict=True)
        for _, block in _blocks(array, mask)
    )
    most = MAX_DECIMALS
    while most > _ALWAYS_KEPT_DECIMALS and total * 10**most >= _MAX_TOTAL:
        most -= 1
    units = [np.empty(array.shape, np.int64) for array in arrays]
    done: list[tuple[Ints, int]] = []  # each block of ``units``, and the decimals that it is on
    decimals = 0
    for array, mask, whole in zip(arrays, masks, units, strict=True):
        for rows, block in _blocks(array, mask):
            digits, decimals = _digits(block.ravel(), decimals, most)
            whole[rows] = digits.reshape(block.shape)
            done.append((whole[rows], decimals))
    if total * 10**decimals >= _MAX_TOTAL:
        raise InputError(
            f"The {what} are too large to add exactly: they total {total:.3g} with {decimals} decimals, and "
            f"the limit is then {_MAX_TOTAL / 10**decimals:.3g}. Round them or use a larger unit."
        )
    for part, places in done:
        if places < decimals:
            part *= 10 ** (decimals - places)
    # Rounding can leave zeros at the end of every number.
    while decimals and not any((part % 10).any() for part, _ in done):
        for part, _ in done:
            part //= 10
        decimals -= 1
    return units, Scale(decimals)


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices of a table's rows, each small enough that temporaries stay in the processor's cache."""
    step = max(1, _BLOCK // max(1, columns))
    return (slice(first, first + step) for first in range(0, rows, step))


def _blocks(array: Floats, used: Flags | None) -> Iterator[tuple[slice, Floats]]:
    for rows in row_blocks(len(array), math.prod(array.shape[1:])):
        yield rows, array[rows] if used is None or array.ndim == 1 else np.where(used[rows], array[rows], 0)


def _digits(values: Floats, least: int, most: int) -> tuple[Ints, int]:
    """The values as ``digits * 10 ** -decimals``, with the fewest decimals from ``least`` that give all back."""
    shifted = values * 10.0**least
    rounded, size = np.rint(shifted), np.abs(shifted)
    # Beyond 1e14 a product of floats can miss the last digit, so such a value is scaled as an integer.
    pending = np.flatnonzero((np.abs(shifted - rounded) > size * 5e-16) | (size > 1e14))
    rounded[pending] = 0
    digits = rounded.astype(np.int64)
    if not len(pending):
        return digits, least
    places = np.full(len(values), least)
    for count in range(most + 1):
        shifted = values[pending] * 10.0**count
        rounded = np.rint(shifted)
        digits[pending], places[pending] = rounded, count
        pending = pending[np.abs(shifted - rounded) > np.abs(shifted) * 5e-16]
        if not len(pending):
            break
    decimals = max(least, count)
    return digits * 10 ** (decimals - places), decimals
