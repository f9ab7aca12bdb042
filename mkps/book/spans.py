"""Stretches of time, each from its start up to its end."""

from bisect import bisect_right
from collections.abc import Iterable

Span = tuple[int, int]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as spans that are in order, not empty, and neither overlap nor touch."""
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def without(spans: Iterable[Span], gaps: Iterable[Span]) -> list[Span]:
    """The time in ``spans`` that is in none of the ``gaps``."""
    left, closed = [], merged(gaps)
    ends = [end for _, end in closed]
    for start, end in merged(spans):
        for at in range(bisect_right(ends, start), len(closed)):
            if closed[at][0] >= end:
                break
            left.append((start, closed[at][0]))
            start = closed[at][1]
        left.append((start, end))
    return merged(left)


def length(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)
