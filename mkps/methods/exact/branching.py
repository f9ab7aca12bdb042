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

from mkps.amounts import Flags, Floats, Ints
from mkps.methods.kernels.shortlist import BARRED, FORCED, FREE
from mkps.methods.problem import Problem

_WHOLE = 1e-6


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
        likeness = self.problem.likeness
        alike = np.flatnonzero((likeness == likeness[family]) & (self.required == self.required[family]))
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


def split(node: Node, flow: Floats, importance: Floats) -> tuple[Node, Node]:
    """Two nodes that between them hold a copy of each plan of this one, the more promising first.

    ``flow`` [group, family] is how much of the family the LP puts in the group. The node must not be decided.
    """
    free = np.array([group.status == FREE for group in node.groups])
    used = flow.sum(axis=0)
    optional = ~node.required & free.any(axis=0)
    doubt = np.where(optional, np.minimum(used, 1 - used), 0)
    if doubt.max() > 0.1:
        return _by_use(node, int((doubt * importance).argmax()), used)
    spread = np.where(free, np.minimum(flow, 1 - flow), 0)
    if spread.max() > _WHOLE:
        score = spread * importance
    elif (free & (flow > 0.5)).any():
        # The flows are whole, but identical knapsacks may share patterns, or rounding hides the proof.
        score = free * flow * importance * np.array([[len(group.knapsacks)] for group in node.groups])
    elif optional.any():
        return _by_use(node, int(optional.argmax()), used)
    else:
        score = free
    at, family = map(int, np.unravel_index(score.argmax(), score.shape))
    knapsacks = node.groups[at].knapsacks
    return node.forcing(family, knapsacks[0]), node.barring(node.twins_of(family), knapsacks)


def _by_use(node: Node, family: int, used: Floats) -> tuple[Node, Node]:
    running, closed = node.requiring(family), node.barring(node.twins_of(family), slice(None))
    return (running, closed) if used[family] > 0.5 else (closed, running)
