"""The first step of pricing: which families can be in a pattern worth more than a threshold, and their gains.

Pricing is a knapsack with setups in which each family's dual value adds to its setup cost. A *quota* can
narrow it to patterns with at most, or at least, so many free families. When families are of similar size,
that tightens the bounds a great deal, since 4.3 of them no longer fill a knapsack exactly.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import GRID, Curves, break_position, family_at_price, sort_falling
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import PROFIT, WEIGHT
from mkps.model.amounts import Floats, Ints

BARRED, FREE, FORCED = 0, 1, 2  # a family's status in a knapsack
MAX_QUOTA = 16
# At a high price the terms of the capacity and of the setups cancel, and leave their rounding errors. So the
# price of the capacity is raised by this share for each term.
EPSILON = 2.3e-16
# Half of the grid lies around the price that gives the best bound, and half among the orders' ratios.
_AROUND = (0.0, 0.6, 0.8, 0.9, 0.95, 0.975, 0.99, 0.997, 1.0, 1.003, 1.01, 1.025, 1.05, 1.1, 1.25, 2.0)


class PricingProblem(NamedTuple):
    """Find a pattern of this kind of knapsack whose value less its families' duals exceeds the threshold."""

    kind: int
    status: np.ndarray  # [family] BARRED, FREE or FORCED
    duals: Floats  # [family]
    threshold: float
    quota: int  # of free families in the pattern
    at_most: bool  # whether the quota is a maximum or a minimum


class Relaxed(NamedTuple):
    """A subproblem with divisible families, at the price of capacity that gives its best bound."""

    forced: int  # how many families, at the head of the shortlist
    listed: int  # the length of the shortlist
    price: float
    bound: float
    size: float  # how many free families it takes


class Shortlist(NamedTuple):
    """The families that a subproblem has to consider, with their gains on a grid of prices."""

    families: Ints  # the forced ones, then the free ones worth trying
    key: Floats  # [family] what they are sorted by
    prices: Floats  # [price], rising
    gains: Floats  # [place in the list, price], less the dual
    suffix_bound: Floats  # [quota left, place, price]: the most that the families from this place on can add
    spare: Ints


def make_shortlist(families: int) -> Shortlist:
    places = families + 1
    index, spare = np.empty((2, places), np.int64)
    gains, suffix_bound = np.empty((places, GRID)), np.empty((MAX_QUOTA + 1, places, GRID))
    return Shortlist(index, np.empty(places), np.empty(GRID), gains, suffix_bound, spare)


@kernel
def build_shortlist(
    curves: Curves, shortlist: Shortlist, subproblem: PricingProblem, surest_first: bool
) -> tuple[int, int, float, float, float]:
    """List the families by falling gain at the best price or, with ``surest_first``, by its falling size.

    Every family of a pattern above the threshold is listed. Returns the fields of ``Relaxed``.
    """
    kind, status, duals, threshold, quota, at_most = subproblem
    families, room, forced, costs = shortlist.families, curves.capacity[kind], whole(0), 0.0
    for family in range(len(status)):
        if status[family] == FORCED:
            families[forced] = family
            forced += 1
            room -= curves.setup_weight[kind, family]
            costs += curves.setup_cost[kind, family] + duals[family]
    count = forced
    for family in range(len(status)):
        if status[family] == FREE and curves.setup_weight[kind, family] <= room:
            families[count] = family
            count += 1
    if room < 0 or (not at_most and count - forced < quota):
        return forced, forced, 0.0, -np.inf, 0.0

    # The bound is convex in the price. Intersect a falling and a rising tangent until they meet on it.
    rising, rising_base, bracketed = float(room), -costs, at_most or quota == 0
    falling = falling_base = price = best_price = entry = falling_size = rising_size = 0.0
    bound = np.inf
    for _ in range(30):
        here, slope, size, least = _tangent(curves, shortlist, subproblem, forced, count, price)
        base = here - slope * price
        if here < bound:
            bound, best_price, entry = here, price, least
        if slope < 0:
            falling, falling_base, falling_size = slope, base, size
        else:
            rising, rising_base, rising_size, bracketed = slope, base, size, True
        if falling == 0 or bound <= threshold:
            break
        price = max(
            0.0 if bracketed else 1.5 * price + 1e-9, (falling_base - rising_base) / (rising - falling)
        )
        if bracketed and bound - (rising_base + rising * price) <= 1e-4 * (bound - threshold) + 1e-13 * abs(
            bound
        ):
            break
    size = (
        rising_size if falling == 0 else (rising * falling_size - falling * rising_size) / (rising - falling)
    )
    if bound <= threshold:
        return forced, forced, best_price, bound, size

    listed = forced
    for family in families[forced:count]:
        weight, profit = family_at_price(curves, kind, family, best_price)
        gain = profit - best_price * weight - duals[family]
        shortlist.key[family] = abs(gain) if surest_first else gain
        families[listed] = family
        listed += bound + gain - entry + 1e-15 * (abs(gain) + abs(entry)) > threshold
    sort_falling(shortlist.key, families[forced:listed], shortlist.spare)
    return forced, listed, best_price, bound, size


@inner
def _tangent(
    curves: Curves, shortlist: Shortlist, subproblem: PricingProblem, forced: int, count: int, price: float
) -> tuple[float, float, float, float]:
    """The relaxation at this price: its bound, the room it leaves, its free families, and the gain to get in."""
    kind, _, duals, _, quota, at_most = subproblem
    top, gains = shortlist.spare, shortlist.key  # the families with the highest gains, as many as the quota
    bound = price * curves.capacity[kind] * (1 + EPSILON * (count + 8))
    room, free_gain, free_weight, size, ranked = curves.capacity[kind], 0.0, 0, 0, 0
    for place in range(count):
        family = shortlist.families[place]
        weight, profit = family_at_price(curves, kind, family, price)
        gain = gains[family] = profit - price * weight - duals[family]
        if place < forced:
            bound += gain
            room -= weight
            continue
        if gain > 0:
            free_gain += gain
            free_weight += weight
            size += 1
        at = ranked
        while at and gains[top[at - 1]] < gain:
            top[at] = top[at - 1]
            at -= 1
        top[at] = family
        ranked = min(ranked + 1, quota)
    if size <= quota if at_most else size >= quota:
        return bound + free_gain, float(room - free_weight), float(size), 0.0
    for family in top[:quota]:
        bound += gains[family]
        room -= family_at_price(curves, kind, family, price)[0]
    return bound, float(room), float(quota), gains[top[quota - 1]] if quota else 1e300


@kernel
def tabulate(
    curves: Curves, shortlist: Shortlist, subproblem: PricingProblem, relaxed: Relaxed, ratios: Floats
) -> None:
    """Fill in the prices, and the gains and suffix bounds of the families listed."""
    kind, _, duals, _, quota, at_most = subproblem
    forced, listed, centre = relaxed.forced, relaxed.listed, relaxed.price
    prices, suffix_bound, near, far = shortlist.prices, shortlist.suffix_bound, 0, 1
    for at in range(GRID):
        if far >= GRID or (near < len(_AROUND) and centre * _AROUND[near] <= ratios[far]):
            prices[at] = centre * _AROUND[near]
            near += 1
        else:
            prices[at] = ratios[far]
            far += 2
        rounding = EPSILON * (listed + 8) * prices[at] * curves.capacity[kind]
        for left in range(quota + 1):
            suffix_bound[left, listed, at] = rounding if at_most or left == 0 else -1e300
    ratio, sums = curves.ratio[kind], curves.sums[kind]
    for place in range(listed - 1, -1, -1):
        family, gains = shortlist.families[place], shortlist.gains[place]
        first, cut = curves.start[family], curves.stop[kind, family]
        for at in range(GRID):
            if cut > first and ratio[cut - 1] <= prices[at]:
                cut = break_position(ratio, first, cut - 1, prices[at])
            weight = sums[cut, WEIGHT] - sums[first, WEIGHT] + curves.setup_weight[kind, family]
            profit = sums[cut, PROFIT] - sums[first, PROFIT] - curves.setup_cost[kind, family]
            if cut == first and curves.pinned_stop[kind, family]:
                weight, profit = family_at_price(curves, kind, family, prices[at])
            gain = gains[at] = profit - prices[at] * weight - duals[family]
            suffix_bound[0, place, at] = suffix_bound[0, place + 1, at] + (
                gain if place < forced else 0.0 if at_most else max(gain, 0.0)
            )
        for left in range(1, quota + 1):
            for at in range(GRID):
                suffix_bound[left, place, at] = max(
                    suffix_bound[left, place + 1, at], suffix_bound[left - 1, place + 1, at] + gains[at]
                )
