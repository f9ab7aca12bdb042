"""Seeded random instances: the paper's shape, kinds that look like a plant, and order books."""

from typing import Any, NamedTuple

import numpy as np

from mkps.errors import InputError
from mkps.generator.plants import plant_book
from mkps.generator.weeks import family_sizes, order_book_arguments
from mkps.model.amounts import Floats, Ints
from mkps.model.instance import Instance
from mkps.model.limits import check_size


class Kind(NamedTuple):
    description: str
    profits: str
    tightness: float


KINDS = {
    "paper": Kind("The paper's shape: about one family fits in a knapsack", "paper", 0.45),
    "plant": Kind("Several families share a knapsack, and the knapsacks differ", "family", 0.5),
    "twins": Kind("A plant whose knapsacks are identical lines", "family", 0.5),
    "tight": Kind("A plant with the paper's profits, which barely exceed the weights", "paper", 0.5),
    "shifts": Kind("An order book to schedule, with shifts, changeovers and late costs", "family", 0.85),
    "jobs": Kind("An order book to schedule without margins, so that every order is made", "family", 1.15),
}
PROFITS = {
    "paper": "the weight plus 0 to 10",
    "family": "the weight times a margin of the family, the knapsack and the order",
    "uncorrelated": "unrelated to the weight",
    "weak": "within 100 of the weight plus 100",
    "strong": "the weight plus 100",
}
_SCHEDULE_KINDS = ("shifts", "jobs")
BOOK_KINDS = ("plant", "twins", *_SCHEDULE_KINDS)
_BOOK_TIGHTNESS = 0.85


def generate(
    knapsacks: int | None = None,
    families: int | None = None,
    orders: tuple[int, int] | int | None = None,
    *,
    seed: int = 0,
    kind: str | None = None,
    profits: str | None = None,
    setup_cost: float = 0.2,
    setup_weight: float = 0.2,
    tightness: float | None = None,
    machines: int | None = None,
    periods: int | None = None,
) -> Instance:
    """Make a random instance or, with ``periods``, an order book. The same arguments give the same instance.

    Args:
        knapsacks: The number of knapsacks. For an order book it is ``machines`` times ``periods``.
        families: The number of families.
        orders: The fewest and the most orders in a family. An order book also takes one number: that of all
            its orders, most of which then fall to a few families.
        seed: Another seed gives another instance.
        kind: ``paper`` (the default), ``plant``, ``twins`` or ``tight``. An order book is ``plant`` (the
            default), or ``twins`` for identical machines. ``shifts`` and, without margins, ``jobs`` are order
            books with dates, which can also be scheduled.
        profits: How a profit follows from the weight: ``paper``, ``family``, ``uncorrelated``, ``weak`` or
            ``strong``. The default depends on the kind. An order book has ``family``.
        setup_cost: A setup's mean cost as a share of the family's profit, or in an order book of the profit
            of four average orders.
        setup_weight: The same for a setup's weight.
        tightness: A knapsack's mean capacity as a share of the heaviest family (kind ``paper``), or all the
            capacity as a share of all the orders' weight. The default depends on the kind.
        machines: The number of machines of an order book, in place of ``knapsacks``.
        periods: The number of weeks of an order book. Its run times depend on the machine, its orders have
            due weeks, and its families may run in any number of knapsacks.

    Raises:
        InputError: A setting cannot be used, or the instance would be past a size limit.
    """
    is_book = machines is not None or periods is not None or kind in _SCHEDULE_KINDS
    kind = ("plant" if is_book else "paper") if kind is None else kind
    if kind not in KINDS:
        raise InputError(f"There is no kind {kind!r}: choose from {', '.join(KINDS)}.")
    profits = KINDS[kind].profits if profits is None else profits
    if profits not in PROFITS:
        raise InputError(f"There are no profits {profits!r}: choose from {', '.join(PROFITS)}.")
    if is_book and (kind not in BOOK_KINDS or profits != "family"):
        raise InputError(
            "An order book over periods is of kind plant, twins, shifts or jobs, and its profits are family."
        )
    if tightness is None:
        tightness = _BOOK_TIGHTNESS if is_book and kind not in _SCHEDULE_KINDS else KINDS[kind].tightness
    shares = {"setup_cost": setup_cost, "setup_weight": setup_weight, "tightness": tightness}
    for what, share in shares.items():
        if not isinstance(share, int | float) or not 0 <= share <= 100:
            raise InputError(f"{what} must be a number from 0 to 100, not {share!r}.")

    # NumPy freezes the stream of RandomState, and not that of its newer generators.
    random = np.random.RandomState(_count("seed", seed, 0))
    families = _count("families", families)
    if is_book:
        periods = _count("periods", 1 if periods is None else periods)
        machines = _machines(knapsacks, machines, periods)
        sizes, size_name = _sizes(random, machines * periods, families, orders, takes_total=True)
        name = f"{kind}-{machines}x{periods}"
        if kind in _SCHEDULE_KINDS:
            if not tightness:
                raise InputError(f"tightness must be above 0 for kind {kind}.")
            book = plant_book(random, sizes, machines, periods, has_margins=kind == "shifts", **shares)
            return book.replace(name=f"{name}-m{families}-n{size_name}-seed{seed}").compile()
        arguments = order_book_arguments(
            random, sizes, machines, periods, identical=kind == "twins", **shares
        )
    else:
        knapsacks = _count("knapsacks", knapsacks)
        sizes, size_name = _sizes(random, knapsacks, families, orders, takes_total=False)
        name = f"{kind}-T{knapsacks}"
        arguments = _plain_arguments(random, sizes, knapsacks, kind, profits, **shares)
    return Instance(
        name=f"{name}-m{families}-n{size_name}-seed{seed}",
        families=[f"F{i + 1}" for i in range(families)],
        orders=[f"O{j + 1}" for j in range(sizes.sum())],
        **arguments,
    )


def _count(what: str, count: object, least: int = 1) -> int:
    if not isinstance(count, int | np.integer) or not least <= count < 2**32:
        raise InputError(f"{what} must be a whole number from {least} to {2**32 - 1:,}, not {count!r}.")
    return int(count)


def _machines(knapsacks: int | None, machines: int | None, periods: int) -> int:
    if knapsacks is None:
        return _count("machines", machines)
    found, rest = divmod(_count("knapsacks", knapsacks), periods)
    if rest or machines not in (None, found):
        raise InputError(
            f"{knapsacks} knapsacks are not {machines or 'a whole number of'} machines over {periods} periods: "
            "each machine in each period is a knapsack."
        )
    return found


def _sizes(
    random: np.random.RandomState, knapsacks: int, families: int, orders: object, *, takes_total: bool
) -> tuple[Ints, str]:
    """The number of orders in each family, and how the instance's name says it."""
    if takes_total and isinstance(orders, int | np.integer):
        total = _count("orders", orders, families)
        check_size(knapsacks, families, total)
        return family_sizes(random, families, total), str(total)
    if not isinstance(orders, tuple | list) or len(orders) != 2:
        raise InputError(
            f"orders must be the fewest and the most in a family, such as (40, 60), not {orders!r}."
        )
    fewest = _count("the fewest orders in a family", orders[0])
    most = _count("the most orders in a family", orders[1], fewest)
    check_size(knapsacks, families, families * (fewest + most) // 2)
    sizes = random.randint(fewest, most + 1, families, dtype=np.int64)
    check_size(knapsacks, families, int(sizes.sum()))
    return sizes, f"{fewest}to{most}"


def _plain_arguments(
    random: np.random.RandomState,
    sizes: Ints,
    knapsacks: int,
    kind: str,
    profits: str,
    *,
    setup_cost: float,
    setup_weight: float,
    tightness: float,
) -> dict[str, Any]:
    """The arguments of an instance of the paper's problem."""
    families = len(sizes)
    distinct = 1 if kind == "twins" else knapsacks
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
    return {
        "knapsacks": [f"K{t + 1}" for t in range(knapsacks)],
        "capacity": np.rint(capacity),
        "setup_weight": np.rint(setup_weight * share * family_weight),
        "setup_cost": np.broadcast_to(cost, (families, knapsacks)),
        "family_of": family_of,
        "weight": weight,
        "profit": np.broadcast_to(profit, (len(weight), knapsacks)),
    }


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
