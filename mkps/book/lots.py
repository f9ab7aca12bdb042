"""Orders made in lots: the parts that an instance holds in place of a whole order.

A part holds one lot or several. The parts of an order are sized so that its lots can still be spread over the
knapsacks in every way, which takes far fewer parts than lots when the lots are small.
"""

import heapq
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mkps.errors import InputError
from mkps.model.amounts import Floats, Ints
from mkps.model.limits import MAX_ORDERS, MAX_PAIRS
from mkps.wording.findings import Finding, Remedy

# Room for a few more knapsacks than the book has, and the same parts while a short horizon rolls on.
_LEAST_PLACES, _SPARE_PLACES = 16, 3


class Parts(NamedTuple):
    """The orders of the instance. A part holds ``lots`` lots of ``lot_size`` pieces, or a whole order."""

    names: tuple[str, ...]
    order: Ints  # the position of its order in the book
    lots: Ints
    lot_size: Floats  # NaN for an order without a quantity
    lot_share: Floats  # of its order, in one lot

    @property
    def quantity(self) -> Floats:
        return np.round(self.lots * self.lot_size, 9)

    def shares_of(self, totals: Floats) -> Floats:
        """Each part's share of amounts [order, machine]. The shares of an order add up to its amount.

        A share without an exact decimal is rounded to four places.
        """
        if (self.lot_share == 1).all():
            return totals[self.order]
        share = self.lots * self.lot_share
        first = np.flatnonzero(np.diff(self.order, prepend=-1))
        so_far = np.concatenate([np.cumsum(shares) for shares in np.split(share, first[1:])])
        whole = totals[self.order]
        of_lot = whole * self.lot_share[:, None]
        exact = np.logical_and.reduceat(np.isclose(of_lot, of_lot.round(6), rtol=1e-14, atol=0), first)
        exact = np.repeat(exact, np.diff(first, append=len(share)), axis=0)
        sums = np.where(exact, (whole * so_far[:, None]).round(6), (whole * so_far[:, None]).round(4))
        last = np.append(first[1:], len(share)) - 1
        sums[last] = whole[last]
        shares = np.diff(sums, axis=0, prepend=0)
        shares[first] = sums[first]
        return shares.round(6)


def split(names: Sequence[str], quantity: Floats, sequence: Ints, lot: float | None, knapsacks: int) -> Parts:
    """The parts of the orders at the positions in ``sequence``, named as in "SO-1 #2" where there are several."""
    if lot is None:
        ones = np.ones(len(sequence), np.int64)
        return Parts(
            tuple(names[j] for j in sequence.tolist()),
            sequence,
            ones,
            quantity[sequence],
            np.ones(len(sequence)),
        )
    if len(quantity) and np.isnan(quantity).all():
        raise InputError("Lots need the orders' quantities, and none is given.")
    places, most = max(_LEAST_PLACES, knapsacks + _SPARE_PLACES), min(MAX_ORDERS, MAX_PAIRS // knapsacks)
    taken, part_names = set(names), []
    rows: list[tuple[int, int, float, float]] = []
    for j, pieces in zip(sequence.tolist(), quantity[sequence].tolist(), strict=True):
        if not pieces > lot:
            part_names.append(names[j])
            rows.append((j, 1, pieces, 1.0))
            continue
        full = int(min(pieces / lot * (1 + 1e-12), 2**62))
        sizes = [(count, lot) for count in _lots_in_parts(full, places)]
        if (rest := round(pieces - full * lot, 9)) > 0:
            sizes.append((1, rest))
        rows += [(j, count, size, size / pieces) for count, size in sizes]
        if len(rows) > most or full == 2**62:
            message = f"Lots of {lot:g} make more than {most:,} parts."
            raise InputError(Finding(message, "too-large", remedy=Remedy("Choose a larger lot.", ("lot",))))
        for number in range(1, len(sizes) + 1):
            name = f"{names[j]} #{number}"
            while name in taken:
                name += "+"
            part_names.append(name)
    order, lots, lot_size, lot_share = zip(*rows, strict=True) if rows else ((),) * 4
    return Parts(
        tuple(part_names),
        np.array(order, np.int64),
        np.array(lots, np.int64),
        np.array(lot_size),
        np.array(lot_share),
    )


def spread(sizes: Sequence[float], wanted: Mapping[int, float]) -> list[int] | None:
    """A place for each part of an order, or -1, so that each place gets the quantity wanted there.

    ``sizes`` are the parts' quantities. None if the quantities are not whole lots, or are more than the order.
    """
    tolerance = 1e-9 * sum(sizes)
    needs = {**wanted, -1: sum(sizes) - sum(wanted.values())}
    places, by_size = [-1] * len(sizes), sorted(range(len(sizes)), key=lambda part: -sizes[part])
    if len(sizes) > 1 and sizes[by_size[-1]] < sizes[by_size[-2]]:
        rest, lot = by_size[-1], sizes[by_size[-2]]  # the order's last few pieces, and a full lot
        places[rest] = max(needs, key=lambda place: abs(needs[place] - round(needs[place] / lot) * lot))
        needs[places[rest]] -= sizes[by_size.pop()]
    largest_need = [(-need, place) for place, need in needs.items()]
    heapq.heapify(largest_need)
    for part in by_size:
        need, places[part] = largest_need[0]
        heapq.heapreplace(largest_need, (need + sizes[part], places[part]))
    return places if all(abs(need) <= tolerance for need, _ in largest_need) else None


@cache
def _lots_in_parts(lots: int, places: int) -> tuple[int, ...]:
    """How many lots each part holds, smallest first, so that every spread over the places stays possible.

    However the lots are spread, some place has ceil(lots / places), so that many can be one part.
    """
    counts = []
    while lots:
        counts.append(-(-lots // places))
        lots -= counts[-1]
    return tuple(reversed(counts))
