"""Pricing by dynamic programming over undominated states: the way to go with many small families.

A state is a weight and a worth (profit less setup costs and duals). Families are taken in the shortlist's
order, and a state is dropped once the grid's bound on the rest cannot lift it over the threshold.
"""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.curves import GRID, Curves
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.price_sets import Found, note
from mkps.methods.kernels.shortlist import Shortlist

_MAX_STATES = 1 << 20
_MAX_LINKS = 1 << 23


class States(NamedTuple):
    """Three lists by rising weight and worth: before the current family, within it, and a spare."""

    weight: Ints  # [list, state]
    worth: Floats  # [list, state]
    link: np.ndarray  # [list, state]: the last family opened, as an index of links, or -1
    links: np.ndarray  # [link, (family, previous link)]
    rest: Floats  # [price]: the most that the orders and families still to come can add


def make_states() -> States:
    shape = (3, _MAX_STATES)
    links = np.empty((_MAX_LINKS, 2), np.int32)
    return States(
        np.empty(shape, np.int64), np.empty(shape), np.empty(shape, np.int32), links, np.empty(GRID)
    )


@kernel
def sweep_states(
    curves: Curves, short: Shortlist, states: States, found: Found, signals: Ints, kind: int, forced: int,
    listed: int, duals: Floats, price: float, bound: float, threshold: float, most: int, work: int,
) -> tuple[int, float, bool]:  # fmt: skip
    """As ``search_sets``, but the patterns found come without their values."""
    sums, prices, rest, capacity = curves.sums[kind], short.prices, states.rest, curves.capacity[kind]
    limit, links = signals[WORK] + work, 0
    before, within, spare, size, nothing = whole(0), whole(1), whole(2), whole(1), whole(0)
    states.weight[before, 0], states.worth[before, 0], states.link[before, 0] = 0, 0.0, -1
    for place in range(listed):
        family = short.families[place]
        first, stop = curves.start[family], curves.stop[kind, family]
        # An order that gains or loses more than the slack at the best price is certainly in, or out.
        weight, profit, slack = (
            curves.setup_weight[family],
            -curves.setup_cost[kind, family],
            bound - threshold,
        )
        for at in range(GRID):
            rest[at] = short.hope[0, place + 1, at]
        for position in range(first, stop):
            own_weight, own_profit = (
                sums[position + 1, 0] - sums[position, 0],
                sums[position + 1, 1] - sums[position, 1],
            )
            if own_profit - price * own_weight >= slack:
                weight += own_weight
                profit += own_profit
            elif own_profit - price * own_weight > -slack:
                _count_order(rest, prices, own_weight, own_profit, 1.0)
        opened = _merge(
            states,
            before,
            nothing,
            before,
            size,
            within,
            weight,
            profit - duals[family],
            capacity,
            prices,
            threshold,
        )
        signals[WORK] += 2 * size + 20 * (stop - first)
        for position in range(first, stop):
            own_weight, own_profit = (
                sums[position + 1, 0] - sums[position, 0],
                sums[position + 1, 1] - sums[position, 1],
            )
            if opened and abs(own_profit - price * own_weight) < slack:
                signals[WORK] += 3 * opened
                if signals[WORK] > limit or signals[HALT] or 2 * opened > _MAX_STATES:
                    return 0, threshold, False
                _count_order(rest, prices, own_weight, own_profit, -1.0)
                opened = _merge(
                    states,
                    within,
                    opened,
                    within,
                    opened,
                    spare,
                    own_weight,
                    float(own_profit),
                    capacity,
                    prices,
                    threshold,
                )
                within, spare = spare, within
        signals[WORK] += 2 * (size + opened)
        if (
            signals[WORK] > limit
            or signals[HALT]
            or size + opened > _MAX_STATES
            or links + size + opened > _MAX_LINKS
        ):
            return 0, threshold, False
        for state in range(opened):  # marked, so that only those that survive the merge take a link
            states.link[within, state] = -3 - states.link[within, state]
        for at in range(GRID):
            rest[at] = short.hope[0, place + 1, at]
        size = _merge(
            states,
            before,
            size if place >= forced else nothing,
            within,
            opened,
            spare,
            nothing,
            0.0,
            capacity,
            prices,
            threshold,
        )
        before, spare = spare, before
        for state in range(size):
            if states.link[before, state] < -1:
                states.links[links, 0], states.links[links, 1] = family, -3 - states.link[before, state]
                states.link[before, state] = links
                links += 1

    count = 0
    for state in range(max(0, size - most), size):
        if states.worth[before, state] > threshold:
            threshold, link, depth = states.worth[before, state], states.link[before, state], 0
            while link >= 0:
                found.chosen[depth], link = states.links[link, 0], states.links[link, 1]
                depth += 1
            note(found, count, found.chosen[:depth], whole(IMPOSSIBLE))
            count += 1
    return count, threshold, True


@inner
def _count_order(rest: Floats, prices: Floats, weight: int, profit: int, sign: float) -> None:
    for at in range(GRID):
        rest[at] += sign * max(0.0, profit - prices[at] * weight)


@inner
def _merge(
    states: States, plain_list: int, plain_size: int, moved_list: int, moved_size: int, result: int,
    more_weight: int, more_worth: float, capacity: int, prices: Floats, threshold: float,
) -> int:  # fmt: skip
    """Merge one list with a shifted one into ``result``, and return its size."""
    weights, worths, rest = states.weight, states.worth, states.rest
    kept = plain = moved = at = 0
    top = -np.inf
    while plain < plain_size or moved < moved_size:
        if plain == plain_size or (
            moved < moved_size and weights[moved_list, moved] + more_weight < weights[plain_list, plain]
        ):
            weight, worth = weights[moved_list, moved] + more_weight, worths[moved_list, moved] + more_worth
            link = states.link[moved_list, moved]
            moved += 1
        else:
            weight, worth, link = (
                weights[plain_list, plain],
                worths[plain_list, plain],
                states.link[plain_list, plain],
            )
            plain += 1
        if weight > capacity:
            break
        if worth <= top:
            continue
        top, room = worth, float(capacity - weight)
        # The less room is left, the higher the price that gives the best bound.
        while at + 1 < GRID and prices[at + 1] * room + rest[at + 1] <= prices[at] * room + rest[at]:
            at += 1
        if worth + prices[at] * room + rest[at] > threshold:
            if kept and weights[result, kept - 1] == weight:
                kept -= 1
            weights[result, kept], worths[result, kept], states.link[result, kept] = weight, worth, link
            kept += 1
    return kept
