"""The commitments of any data as a planner knows them: by period, and by whole order."""

from typing import NamedTuple

import numpy as np

from mkps.errors import listed
from mkps.model.commitments import committed_orders, frozen_knapsacks, has_commitments
from mkps.model.instance import Instance
from mkps.model.origins import Origins
from mkps.wording.words import words_of


class Commitments(NamedTuple):
    frozen: dict[str, list[str]]  # the frozen knapsacks of each period, in order
    promised: tuple[str, ...]  # the orders that are promised in full or in part
    kept: tuple[str, ...]  # the orders that the frozen knapsacks hold, in full or in part
    summary: str  # empty if there are none


def commitments_of(instance: Instance) -> Commitments:
    """For a book, pass ``book.compile()``."""
    if not has_commitments(instance):
        return Commitments({}, (), (), "")
    origins, words, frozen = Origins(instance), words_of(instance), dict[str, list[str]]()
    for t in sorted(np.flatnonzero(frozen_knapsacks(instance)).tolist(), key=origins.step.__getitem__):
        frozen.setdefault((instance.periods or instance.knapsacks)[t], []).append(instance.knapsacks[t])
    promised, kept = (
        tuple({origins.whole[j]: origins.names[j] for j in np.flatnonzero(flags).tolist()}.values())
        for flags in (committed_orders(instance, "promise"), committed_orders(instance, "keep"))
    )
    said = [f"{listed(list(frozen), 4)} frozen with {words.count(len(kept), 'order')}"] if frozen else []
    if promised:
        said.append(f"{words.count(len(promised), 'order')} promised")
    return Commitments(frozen, promised, kept, "; ".join(said))
