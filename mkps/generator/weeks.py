"""The numbers of a random order book over machines and weeks. ``mkps.generate`` checks the settings."""

from typing import Any

import numpy as np

from mkps.model.amounts import Flags, Floats, Ints

_MEDIAN_HOURS, _HOURS_SPREAD, _MOST_HOURS = 3.7, 0.7, 40
_WEEKS_EARLY, _EARLY_LOSS = 3, 0.01
_WEEKS_LATE, _LATE_LOSS = 1, 0.15
_MOST_MACHINES_OF_A_FAMILY = 7
_ORDERS_IN_A_BATCH = 4  # setups are a share of this many average orders


def family_sizes(random: np.random.RandomState, families: int, orders: int) -> Ints:
    """How many of the orders each family has: at least one, and most in the first few families."""
    popularity = np.arange(1, families + 1) ** -0.8
    drawn = np.searchsorted(
        np.cumsum(popularity)[:-1] / popularity.sum(), random.uniform(size=orders - families)
    )
    return 1 + np.bincount(drawn, minlength=families)


def order_book_arguments(
    random: np.random.RandomState,
    sizes: Ints,
    machines: int,
    weeks: int,
    *,
    identical: bool,
    setup_cost: float,
    setup_weight: float,
    tightness: float,
) -> dict[str, Any]:
    """The arguments of an instance with a knapsack for each machine and week, in tenths of an hour.

    Run times and setups depend on the machine, unless the machines are ``identical``. An order may run in
    the weeks around its due week, and earns less when early or late.
    """
    families, family_of = len(sizes), np.repeat(np.arange(len(sizes)), sizes)
    hours = np.minimum(_MEDIAN_HOURS * random.lognormal(0, _HOURS_SPREAD, len(family_of)), _MOST_HOURS)
    margin = hours * random.uniform(70, 180, families)[family_of] * random.uniform(0.8, 1.2, len(hours))
    due = random.randint(0, weeks, len(hours), dtype=np.int64)

    def by_machine(low: float, high: float, rows: int) -> Floats:
        return np.ones((rows, machines)) if identical else random.uniform(low, high, (rows, machines))

    eligible = np.ones((families, machines), bool) if identical else eligibility(random, families, machines)
    pace = np.where(eligible, by_machine(0.85, 1.2, 1) * by_machine(0.85, 1.2, families), np.nan)
    run_time = np.maximum(np.round(hours[:, None] * pace[family_of], 1), 0.1)
    setup_size = np.where(
        eligible, random.uniform(0.4, 1.3, (families, 1)) * by_machine(0.8, 1.2, families), np.nan
    )
    shares = by_machine(0.8, 1.2, 1)[0]
    capacity = tightness * np.nanmean(run_time, axis=1).sum() / weeks * shares / shares.sum()

    earned = np.rint(margin[:, None] * _share_earned(np.arange(weeks) - due[:, None]))
    profit = np.where(eligible[family_of, :, None], earned[:, None, :], np.nan)
    places = [(f"M{m + 1}", f"W{w + 1}") for m in range(machines) for w in range(weeks)]
    return {
        "knapsacks": [f"{machine} {week}" for machine, week in places],
        "machines": [machine for machine, _ in places],
        "periods": [week for _, week in places],
        "capacity": np.repeat(np.rint(2 * capacity) / 2, weeks),
        "max_knapsacks": None,
        "wording": {"machine": "machine", "period": "week", "weight_unit": "hours"},
        "setup_weight": np.round(setup_weight * _ORDERS_IN_A_BATCH * hours.mean() * setup_size, 1).repeat(
            weeks, 1
        ),
        "setup_cost": np.rint(setup_cost * _ORDERS_IN_A_BATCH * margin.mean() * setup_size).repeat(weeks, 1),
        "family_of": family_of,
        "weight": run_time.repeat(weeks, 1),
        "profit": profit.reshape(len(hours), -1),
    }


def eligibility(random: np.random.RandomState, families: int, machines: int) -> Flags:
    """[family, machine]: each family runs on two to seven machines, and each machine runs some family."""
    most = min(machines, _MOST_MACHINES_OF_A_FAMILY)
    counts = random.randint(min(2, most), most + 1, (families, 1), dtype=np.int64)
    eligible = random.uniform(size=(families, machines)).argsort(axis=1) < counts
    idle = np.flatnonzero(~eligible.any(axis=0))
    eligible[idle % families, idle] = True
    return eligible


def _share_earned(lateness: Ints) -> Floats:
    """The share of its margin that an order earns this many weeks after its due week; NaN if it may not run."""
    share = 1 - np.where(lateness > 0, _LATE_LOSS, -_EARLY_LOSS) * lateness
    return np.where((lateness >= -_WEEKS_EARLY) & (lateness <= _WEEKS_LATE), share, np.nan)
