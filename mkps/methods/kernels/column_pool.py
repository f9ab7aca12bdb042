"""Looking through the patterns already in the master."""

import numpy as np

from mkps.methods.kernels.jit import kernel
from mkps.methods.kernels.shortlist import BARRED, FORCED
from mkps.model.amounts import Flags, Floats, Ints


@kernel
def scan_pool(
    members: Ints,
    ends: Ints,
    value: Floats,
    columns: Ints,
    status: np.ndarray,
    duals: Floats,
    admitted: Flags,
) -> float:
    """Mark those of the columns that agree with ``status``, and return their best value less duals."""
    forced, best = 0, -np.inf
    for family in range(len(status)):
        forced += status[family] == FORCED
    for column in columns:
        missing, worth = forced, value[column]
        for family in members[ends[column] : ends[column + 1]]:
            missing -= status[family] == FORCED
            missing += len(status) * (status[family] == BARRED)
            worth -= duals[family]
        if missing == 0:
            admitted[column] = True
            best = max(best, worth)
    return best
