"""Seeded random instances: the paper's shape, and kinds that look like a plant."""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.limits import check_size


class Kind(NamedTuple):
    description: str
    profits: str
    tightness: float


KINDS = {
    "paper": Kind("The paper's shape: about one family fits in a knapsack", "paper", 0.45),
    "plant": Kind("Several families share a knapsack, and the knapsacks differ", "family", 0.5),
    "twins": Kind("A plant whose knapsacks are identical lines", "family", 0.5),
    "tight": Kind("A plant with the paper's profits, which barely exceed the weights", "paper", 0.5),
}
PROFITS = {
    "paper": "the weight plus 0 to 10",
    "family": "the weight times a margin of the family, the knapsack and the order",
    "uncorrelated": "unrelated to the weight",
    "weak": "within 100 of the weight plus 100",
    "strong": "the weight plus 100",
}


def generate(
    knapsacks: int,
    families: int,
    orders: tuple[int, int],
    *,
    seed: int = 0,
    kind: str = "paper",
    profits: str | None = None,
    setup_cost: float = 0.2,
    setup_weight: float = 0.2,
    tightness: float | None = None,
) -> Instance:
    """Make an instance with ``orders[0]`` to ``orders[1]`` orders in each family.

    ``setup_cost`` and ``setup_weight`` are the mean shares of a family's profit and weight. ``tightness`` is
    a knapsack's mean capacity as a share of the heaviest family (kind ``paper``), or all the capacity as a
    share of all the orders' weight (other kinds). The same arguments always give the same instance.
    """
    if kind not in KINDS:
        raise InputError(f"There is no kind {kind!r}: choose from {', '.join(KINDS)}.")
    profits = KINDS[kind].profits if profits is None else profits
    tightness = KINDS[kind].tightness if tightness is None else tightness
    if profits not in PROFITS:
        raise InputError(f"There are no profits {profits!r}: choose from {', '.join(PROFITS)}.")
    _check_settings(knapsacks, families, orders, seed, setup_cost, setup_weight, tightness)

    # NumPy freezes the stream of RandomState, and not that of its newer generators.
    random = np.random.RandomState(seed)
    distinct = 1 if kind == "twins" else knapsacks
    sizes = random.randint(orders[0], orders[1] + 1, families, dtype=np.int64)
    family_of = np.repeat(np.arange(families), sizes)
    first = np.cumsum(sizes) - sizes
    heaviest = {"paper": 10_000, "family": 480}.get(profits, 1_000)
    weight = random.randint(10, heaviest + 1, len(family_of), dtype=np.int64)
    profit = _profits(random, profits, weight, family_of, distinct)

    family_weight = np.add.reduceat(weight, first)
    share = random.uniform(0.75, 1.25, families)
    cost_share = share[:, None] if profits == "paper" else random.uniform(0.75, 1.25, (families, distinct))
    if kind == "paper":
        capacity = tightness * family_weight.max() * random.uniform(8 / 9, 10 / 9, knapsacks)
    else:
        spread = np.ones(knapsacks) if kind == "twins" else random.uniform(0.8, 1.2, knapsacks)
        capacity = tightness * weight.sum() / knapsacks * spread
    cost = np.rint(setup_cost * cost_share * np.add.reduceat(profit, first))
    return Instance(
        name=f"{kind}-T{knapsacks}-m{families}-n{orders[0]}to{orders[1]}-seed{seed}",
        knapsacks=[f"K{t + 1}" for t in range(knapsacks)],
        capacity=np.rint(capacity),
        families=[f"F{i + 1}" for i in range(families)],
        setup_weight=np.rint(setup_weight * share * family_weight),
        setup_cost=np.broadcast_to(cost, (families, knapsacks)),
        orders=[f"O{j + 1}" for j in range(len(weight))],
        family_of=family_of,
        weight=weight,
        profit=np.broadcast_to(profit, (len(weight), knapsacks)),
    )


def _profits(
    random: np.random.RandomState, profits: str, weight: Ints, family_of: Ints, columns: int
) -> Floats:
    shape, base = (len(weight), columns), weight[:, None].astype(float)
    if profits == "paper":
        return base + random.randint(0, 11, shape, dtype=np.int64)
    if profits == "uncorrelated":
        return random.randint(10, 1_001, shape, dtype=np.int64).astype(float)
    if profits == "weak":
        return base + random.randint(0, 201, shape, dtype=np.int64)
    if profits == "strong":
        return np.broadcast_to(base + 100, shape)
    families = family_of[-1] + 1
    margin = random.uniform(1, 3, (families, 1)) * random.uniform(0.85, 1.15, (families, columns))
    return np.rint(base * margin[family_of] * random.uniform(0.6, 1.4, (len(weight), 1)))


def _check_settings(
    knapsacks: int,
    families: int,
    orders: tuple[int, int],
    seed: int,
    cost: float,
    weight: float,
    tightness: float,
) -> None:
    if not isinstance(orders, tuple | list) or len(orders) != 2:
        raise InputError(
            f"orders must be the fewest and the most in a family, such as (40, 60), not {orders!r}."
        )
    for what, count, least in (
        ("knapsacks", knapsacks, 1),
        ("families", families, 1),
        ("the fewest orders in a family", orders[0], 1),
        ("the most orders in a family", orders[1], orders[0]),
        ("seed", seed, 0),
    ):
        if not isinstance(count, int | np.integer) or not least <= count < 2**32:
            raise InputError(f"{what} must be a whole number from {least} to {2**32 - 1:,}, not {count!r}.")
    check_size(knapsacks, families, families * (orders[0] + orders[1]) // 2)
    for what, share in (("setup_cost", cost), ("setup_weight", weight), ("tightness", tightness)):
        if not isinstance(share, int | float) or not 0 <= share <= 100:
            raise InputError(f"{what} must be a number from 0 to 100, not {share!r}.")
