"""Whether EHM's limits on the families in each knapsack, which the paper calls valid, cut off the optimum."""

from typing import Any

import pandas as pd

_TOLERANCE = 1e-7  # relative; RP-V's value comes from a solver that works in floating point


def cut_by_limits(runs: pd.DataFrame) -> pd.DataFrame:
    """EHM's finished runs on instances with a proved optimum, with a column ``cut``.

    It is "kept" if some run found an optimal plan within the limits, and "cut off" if RP-V, which relaxes
    every plan within them, is worth less than the optimum. Otherwise it is "unsettled".
    """
    optimal = runs[runs.objective == runs.optimum].groupby("instance").families_run.agg(list)

    def verdict(run: Any) -> str:
        for counts in optimal[run.instance]:
            if all(count <= limit for count, limit in zip(counts, run.family_limits, strict=False)):
                return "kept"
        solved = run.gap_limit == 0  # with a gap, RP-V's optimum may be above the value reported
        below = run.relaxation < run.optimum - _TOLERANCE * abs(run.optimum)
        return "cut off" if solved and below else "unsettled"

    finished = (runs.method == "ehm") & (runs.stopped_by == "finished")
    finished &= runs.goal != "work"  # equal work does not make a plan optimal
    judged = runs[finished & runs.optimum.notna() & (runs.family_limits.map(len) > 0)]
    return judged.assign(cut=[verdict(run) for run in judged.itertuples()])
