"""Pricing by dynamic programming over undominated states, which is quick with many small families.

A state is a weight and a worth (profit less setup costs and duals). Families are taken in the shortlist's
order, and a state is dropped once the grid's bound on the rest cannot lift it over the threshold.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import GRID, order_at
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE, Evaluator
from mkps.methods.kernels.price_sets import FoundPatterns, PricingGoal, add_found
from mkps.methods.kernels.shortlist import PricingProblem, Relaxed, Shortlist
from mkps.model.amounts import Floats, Ints

_MAX_STATES = 1 << 20
_MAX_LINKS = 1 << 23
_FAMILY, _PREVIOUS = 0, 1  # the cells of a link
_NO_LINK = -1


class States(NamedTuple):
    """Three lists by rising weight and worth: before the current family, within it, and a spare."""

    weight: Ints  # [list, state]
    worth: Floats  # [list, state]
    link: np.ndarray  # [list, state]: the last family opened, as an index of links
    links: np.ndarray  # [link, cell]
    rest: Floats  # [price]: the most that the orders and families still to come can add


class StateList(NamedTuple):
    """One of the three lists, with a weight and a worth to add to each of its states."""

    row: int
    size: int
    more_weight: int
    more_worth: float


class Limits(NamedTuple):
    """A state survives if it fits, and its bound at these prices exceeds the threshold."""

    capacity: int
    prices: Floats
    threshold: float


def make_states() -> States:
    shape = (3, _MAX_STATES)
    links = np.empty((_MAX_LINKS, 2), np.int32)
    return States(
        np.empty(shape, np.int64), np.empty(shape), np.empty(shape, np.int32), links, np.empty(GRID)
    )


@kernel
def search_states(
    evaluator: Evaluator, shortlist: Shortlist, states: States, found: FoundPatterns, subproblem: PricingProblem,
    relaxed: Relaxed, goal: PricingGoal,
) -> tuple[int, float, bool]:  # fmt: skip
    """As ``search_sets``, but it takes no quota, and the patterns found come without their values."""
    curves, signals, kind = evaluator.curves, evaluator.bench.signals, subproblem.kind
    sums, prices, rest, threshold = curves.sums[kind], shortlist.prices, states.rest, subproblem.threshold
    limits, last_work, links = Limits(curves.capacity[kind], prices, threshold), signals[WORK] + goal.work, 0
    # An order that gains or loses more than the slack at the best price is certainly in, or out.
    price, slack = relaxed.price, relaxed.bound - threshold
    before, within, spare, size, zero = whole(0), whole(1), whole(2), whole(1), whole(0)
    states.weight[before, 0], states.worth[before, 0], states.link[before, 0] = 0, 0.0, _NO_LINK
    for place in range(relaxed.listed):
        family = shortlist.families[place]
        first, stop = curves.start[family], curves.stop[kind, family]
        sure_weight, sure_profit = curves.setup_weight[kind, family], -curves.setup_cost[kind, family]
        for at in range(GRID):
            rest[at] = shortlist.suffix_bound[0, place + 1, at]
        for position in range(first, stop):
            weight, profit = order_at(sums, position)
            if profit - price * weight >= slack:
                sure_weight += weight
                sure_profit += profit
            elif profit - price * weight > -slack:
                _count_order(rest, prices, weight, profit, 1.0)
        set_up = StateList(before, size, sure_weight, sure_profit - subproblem.duals[family])
        opened = _merge(states, before, zero, set_up, within, limits)
        signals[WORK] += 2 * size + 20 * (stop - first)
        for position in range(first, stop):
            weight, profit = order_at(sums, position)
            if opened and abs(profit - price * weight) < slack:
                signals[WORK] += 3 * opened
                if signals[WORK] > last_work or signals[HALT] or 2 * opened > _MAX_STATES:
                    return 0, threshold, False
                _count_order(rest, prices, weight, profit, -1.0)
                with_order = StateList(within, opened, weight, float(profit))
                opened = _merge(states, within, opened, with_order, spare, limits)
                within, spare = spare, within
        signals[WORK] += 2 * (size + opened)
        out_of_room = size + opened > _MAX_STATES or links + size + opened > _MAX_LINKS
        if out_of_room or signals[WORK] > last_work or signals[HALT]:
            return 0, threshold, False
        for state in range(opened):  # only the marked states that survive the merge take a new link
            states.link[within, state] = _toggle_mark(states.link[within, state])
        for at in range(GRID):
            rest[at] = shortlist.suffix_bound[0, place + 1, at]
        without_family = size if place >= relaxed.forced else zero
        size = _merge(states, before, without_family, StateList(within, opened, zero, 0.0), spare, limits)
        before, spare = spare, before
        for state in range(size):
            if states.link[before, state] < _NO_LINK:
                states.links[links, _FAMILY] = family
                states.links[links, _PREVIOUS] = _toggle_mark(states.link[before, state])
                states.link[before, state] = links
                links += 1

    count = 0
    for state in range(max(0, size - goal.most), size):
        if states.worth[before, state] > threshold:
            threshold, link, depth = states.worth[before, state], states.link[before, state], 0
            while link != _NO_LINK:
                found.chosen[depth], link = states.links[link, _FAMILY], states.links[link, _PREVIOUS]
                depth += 1
            add_found(found, count, found.chosen[:depth], whole(IMPOSSIBLE))
            count += 1
    return count, threshold, True


@inner
def _toggle_mark(link: int) -> int:
    """Turn a link, which is _NO_LINK or more, into a marked one, which is less; or turn it back."""
    return 2 * _NO_LINK - 1 - link


@inner
def _count_order(rest: Floats, prices: Floats, weight: int, profit: int, sign: float) -> None:
    """Add an order's gains to ``rest``, or take them off."""
    for at in range(GRID):
        rest[at] += sign * max(0.0, profit - prices[at] * weight)


@inner
def _merge(
    states: States, plain_list: int, plain_size: int, shifted: StateList, result: int, limits: Limits
) -> int:
    """Merge one list with a shifted one into the list ``result``, and return its size."""
    moved_list, moved_size, more_weight, more_worth = shifted
    capacity, prices, threshold = limits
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
            weight, worth = weights[plain_list, plain], worths[plain_list, plain]
            link = states.link[plain_list, plain]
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
