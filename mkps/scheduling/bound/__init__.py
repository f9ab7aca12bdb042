"""Proofs of how good a schedule can be."""

from mkps.scheduling.bound.proof import tighten, warm_up

__all__ = ["tighten", "warm_up"]
