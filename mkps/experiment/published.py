"""The paper's own figures.

From Boukhari, Dahmani and Hifi, "A Hybrid Algorithm for Solving the Multiple Knapsack Problem with Setup".
"""

import math

from mkps.experiment.result_table import ResultTable, Row, three_digits, two_decimals

CAVEAT = (
    "Published by Boukhari, Dahmani and Hifi, and shown for reference only. Our instances follow the shape "
    "of theirs and are not the published files, so the profits cannot be compared. The machines differ, and "
    "so do the solvers: they ran C and CPLEX on a 2 GHz Core i3."
)

# Orders in a family, knapsacks, then the mean profit and seconds of HM and of EHM.
_HYBRIDS = (
    ("40-60", 5, 338919.033, 3.613, 338919.166, 3.576),
    ("40-60", 10, 578932.033, 21.493, 578932.033, 27.670),
    ("40-60", 15, 799021.733, 112.556, 799021.900, 21.710),
    ("40-60", 20, 982156.400, 186.076, 982156.466, 55.106),
    ("60-90", 5, 815420.566, 8.730, 815420.566, 3.970),
    ("60-90", 10, 1581942.566, 37.126, 1581942.566, 13.140),
    ("60-90", 15, 2192423.666, 704.760, 2192423.666, 28.406),
    ("60-90", 20, 2641255.066, 1254.356, 2641255.066, 147.906),
    ("90-110", 5, 534176.033, 13.093, 534176.133, 7.616),
    ("90-110", 10, 1018157.500, 158.956, 1018157.600, 16.840),
    ("90-110", 15, 1411569.033, 1443.953, 1411711.500, 43.085),
    ("90-110", 20, 1816032.333, 1881.383, 1816672.133, 370.143),
)
_NOT_RUN = (math.nan, math.nan)
_PEER_NAMES = ("CPLEX", "MTS", "VND&IP", "EHM")
_PEERS = {
    "40-60": ((674541.08, 2940.83), (674756.96, 81.57), (674756.15, 4.30), (674757.39, 22.02)),
    "60-90": ((1806945.75, 2836.00), _NOT_RUN, (1807760.33, 12.69), (1807760.47, 48.35)),
    "90-110": ((1193582.25, 3135.17), (1195178.33, 138.17), (1195178.90, 14.58), (1195179.34, 108.63)),
}


def published_tables(*, with_caveat: bool = True) -> list[ResultTable]:
    lead = f"{CAVEAT} " if with_caveat else ""
    hybrids: list[Row] = [
        {"Orders": (orders, str), "T": (str(knapsacks), str)}
        | _columns("HM", hm_profit, hm_seconds)
        | _columns("EHM", ehm_profit, ehm_seconds)
        | {
            "t_Gap": (ehm_seconds - hm_seconds, two_decimals),
            "HM/EHM": (hm_seconds / ehm_seconds, three_digits),
        }
        for orders, knapsacks, hm_profit, hm_seconds, ehm_profit, ehm_seconds in _HYBRIDS
    ]
    peers = []
    for orders, figures in _PEERS.items():
        row: Row = {"Orders": (orders, str)}
        for name, (profit, seconds) in zip(_PEER_NAMES, figures, strict=True):
            row |= _columns(name, profit, seconds)
        peers.append(row)
    return [
        ResultTable(
            "published-hm-ehm",
            "Published: HM against EHM",
            f"{lead}t_Gap and HM/EHM are worked out here from their times.",
            hybrids,
        ),
        ResultTable(
            "published-methods",
            "Published: EHM against other methods",
            f"{lead}MTS is a tabu matheuristic, and VND&IP a descent with integer programming.",
            peers,
        ),
    ]


def _columns(name: str, profit: float, seconds: float) -> Row:
    return {f"{name} profit": (profit, two_decimals), f"{name} s": (seconds, two_decimals)}
