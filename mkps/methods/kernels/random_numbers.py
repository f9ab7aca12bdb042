"""Seeded random numbers for the kernels."""

from mkps.methods.kernels.jit import inner
from mkps.model.amounts import Ints


@inner
def random_below(state: Ints, below: int) -> int:
    """A whole number from 0 to ``below - 1``, by Knuth's 64-bit linear congruential generator on ``state[0]``."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return (state[0] >> 33 & 0x7FFFFFFF) * below >> 31
