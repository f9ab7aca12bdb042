"""Our methods beside HiGHS, SCIP and CP-SAT: the same instances, the same limit, one process at a time.

python -m benchmarks.peers [--only paper|books] [--time-limit SECONDS]
"""

import argparse
from importlib.util import find_spec

import numpy as np

from benchmarks.common import BookShape, Shape, in_own_process, print_table
from benchmarks.plain_model import Score, score_peer
from mkps import SolverError, solve

METHODS = ("exact", "search", "hm", "ehm")
PEER_MODULES = {"HiGHS": "highspy", "SCIP": "pyscipopt", "CP-SAT": "ortools"}
SHAPES = [
    Shape("paper", 5, 10, (40, 60)),
    Shape("paper", 10, 20, (40, 60)),
    Shape("paper", 20, 30, (90, 110)),
    Shape("plant", 10, 60, (40, 60)),
    Shape("tight", 10, 60, (10, 30)),
    Shape("plant", 10, 200, (1, 5)),
    Shape("twins", 5, 100, (1, 5)),
    Shape("plant", 52, 300, (10, 30)),
    Shape("plant", 3, 1000, (1, 3)),
    Shape("plant", 4, 300, (1, 1), "uncorrelated"),
]
BOOKS = [
    BookShape(2, 3, 5, 40),
    BookShape(3, 4, 12, 150),
    BookShape(5, 8, 30, 800),
    BookShape(10, 13, 100, 5_000),
]


def row(shape: Shape | BookShape, peers: list[str], time_limit: float) -> list[str]:
    instance = shape.instance()
    results = [solve(instance, method, time_limit=time_limit) for method in METHODS]
    scores: list[Score | None] = [Score(r.objective, r.status == "optimal", r.seconds) for r in results]
    for peer in peers:
        try:
            scores.append(in_own_process(score_peer, peer, instance, time_limit, timeout=60 + 3 * time_limit))
        except SolverError:
            scores.append(None)
    best = max(score.profit for score in scores if score)

    def cell(score: Score | None) -> str:
        if score is None:
            return "no answer"
        percent = np.format_float_positional(100 * (1 - score.profit / best), 2, fractional=False, trim="-")
        short = "best" if score.profit == best else f"−{percent}%"
        return f"**proved** {score.seconds:.2f} s" if score.proved else f"{short}, {score.seconds:.1f} s"

    return [str(shape), *map(cell, scores)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--only", choices=["paper", "books"])
    options = parser.parse_args()
    peers = [peer for peer, module in PEER_MODULES.items() if find_spec(module)]
    if len(peers) < len(PEER_MODULES):
        print('Some peers are missing: pip install -e ".[peers]"\n')
    for part, label, shapes in (
        ("paper", "knapsacks × families × orders", SHAPES),
        ("books", "machines × weeks, orders", BOOKS),
    ):
        if options.only in (None, part):
            print_table(
                [label, *METHODS, *peers], (row(shape, peers, options.time_limit) for shape in shapes)
            )


if __name__ == "__main__":
    main()
