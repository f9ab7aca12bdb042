"""Calling every kernel once, which compiles it or loads it from the cache."""

import math

import numpy as np

from mkps.generate import generate
from mkps.methods.clock import Clock
from mkps.methods.packing import Packer
from mkps.methods.problem import Problem


def rehearse(with_search: bool) -> None:
    problem = Problem(generate(2, 3, (2, 2), kind="plant"), whole_orders=True)
    packer, home = Packer(problem, Clock(math.inf).signals), np.array([0, 1, -1])
    problem.takes(0, np.ones(1))
    packer.plan(home)
    packer.divide(home)
