"""Nodes of the search tree, and how to split one.

Identical knapsacks form one *group* until a family is forced into one of them, which may as well be the
first. Forcing a second family into that knapsack or barring it from there is Ryan and Foster's branching
on a pair, in a form that pricing takes without conflict constraints. Likewise, where one of
several identical families is forced in, the other branch bars them all.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.shortlist import BARRED, FORCED, FREE
from mkps.methods.patterns.problem import Problem
from mkps.model.amounts import Flags, Floats, Ints

_WHOLE = 1e-6
# Deciding whether a family runs at all pays off further down the tree than its own pseudocosts show.
_USE_FIRST = 4


class Group(NamedTuple):
    kind: int
    knapsacks: Ints
    status: np.ndarray  # [family] BARRED, FREE or FORCED
    anchored: bool  # some family is forced, so this is one knapsack and it cannot stay empty


@dataclass(frozen=True)
class Node:
    problem: Problem
    status: np.ndarray  # [knapsack, family]
    required: Flags  # [family]

    @staticmethod
    def root(problem: Problem) -> "Node":
        status = np.where(problem.worthwhile[problem.kind_of], FREE, BARRED).astype(np.int8)
        status[:, problem.required & (status.sum(axis=0) == 1)] *= FORCED
        return Node(problem, status, problem.required)

    @cached_property
    def groups(self) -> list[Group]:
        anchored, groups = (self.status == FORCED).any(axis=1), []
        for kind, knapsacks in enumerate(self.problem.knapsacks_of):
            groups += [Group(kind, np.array([t]), self.status[t], True) for t in knapsacks if anchored[t]]
            if len(rest := knapsacks[~anchored[knapsacks]]):
                groups.append(Group(kind, rest, self.status[rest[0]], False))
        return groups

    @property
    def decided(self) -> bool:
        return not (self.status == FREE).any()

    def group_of(self, kind: int, members: Ints) -> int:
        """The group in which a pattern that this node admits would run."""
        own = [at for at, group in enumerate(self.groups) if group.kind == kind]
        return next((at for at in own if (self.groups[at].status[members] == FORCED).any()), own[-1])

    def twins_of(self, family: int) -> Ints:
        """The families, itself included, that could swap names with it at this node."""
        first_twin = self.problem.first_twin
        alike = np.flatnonzero((first_twin == first_twin[family]) & (self.required == self.required[family]))
        return alike[(self.status[:, alike] == self.status[:, [family]]).all(axis=0)]

    def barring(self, families: Ints | int, knapsacks: Ints | slice) -> "Node":
        status = self.status.copy()
        status[np.ix_(np.arange(len(status))[knapsacks], np.atleast_1d(families))] = BARRED
        return Node(self.problem, status, self.required)

    def requiring(self, families: Ints | int) -> "Node":
        required = self.required.copy()
        required[families] = True
        return Node(self.problem, self.status, required)

    def forcing(self, families: Ints | int, knapsack: int) -> "Node":
        node = self.barring(families, slice(None)).requiring(families)
        node.status[knapsack, families] = FORCED
        return node


class Choice(NamedTuple):
    """What a branch decided: enough to learn from how much it lowered the bound."""

    row: int  # 0 or 1 for closing or requiring the family, 2 or 3 for barring or forcing it somewhere
    family: int
    distance: float  # how far that moves the LP's solution


class Brancher:
    """Picks the family whose two branches are expected to lower the bound most (pseudocosts)."""

    def __init__(self, problem: Problem) -> None:
        size = 1 + (problem.curves.setup_weight + problem.totals.weight).max(axis=0).astype(float)
        self._size = size / size.mean()  # until a family has been tried, its size stands in for its effect
        self._drop, self._distance = np.zeros((2, 4, problem.families))

    def learn(self, choice: Choice | None, drop: float) -> None:
        if choice is not None:
            self._drop[choice.row, choice.family] += max(drop, 0)
            self._distance[choice.row, choice.family] += choice.distance

    def split(self, node: Node, flow: Floats) -> list[tuple[Node, Choice]]:
        """Two nodes that between them hold a copy of each plan of this one, the more promising first.

        ``flow`` [group, family] is how much of the family the LP puts in the group. The node is not decided.
        """
        free = np.array([group.status == FREE for group in node.groups])
        optional, flow = ~node.required & free.any(axis=0), np.clip(flow, 0, 1)
        used = np.minimum(flow.sum(axis=0), 1)
        usual = (self._drop.sum(axis=1) + 1) / (self._distance.sum(axis=1) + 1)
        rate = (self._drop + 0.3 * usual[:, None] * self._size) / (self._distance + 0.3)
        by_use = _USE_FIRST * optional * rate[0] * rate[1] * _doubt(used)
        by_place = free * rate[2] * rate[3] * _doubt(flow)
        if not by_use.any() and not by_place.any():
            # The flows are whole, but identical knapsacks may share patterns, or rounding hides the proof.
            by_place = free * flow.round() * self._size * [[len(group.knapsacks)] for group in node.groups]
            by_use = np.zeros_like(optional) if by_place.any() else optional
            by_place = by_place if by_place.any() or by_use.any() else free
        if by_use.max() >= by_place.max():
            family = int(by_use.argmax())
            closed = node.barring(node.twins_of(family), slice(None)), Choice(0, family, used[family])
            running = node.requiring(family), Choice(1, family, 1 - used[family])
            return [running, closed] if used[family] > 0.5 else [closed, running]
        at, family = map(int, np.unravel_index(by_place.argmax(), by_place.shape))
        knapsacks, share = node.groups[at].knapsacks, flow[at, family]
        return [
            (node.forcing(family, knapsacks[0]), Choice(3, family, 1 - share)),
            (node.barring(node.twins_of(family), knapsacks), Choice(2, family, share)),
        ]


def _doubt(share: Floats) -> Floats:
    doubt = share * (1 - share)
    return np.where(doubt > _WHOLE, doubt, 0)
