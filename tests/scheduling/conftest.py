import math

import pytest

from mkps.scheduling import engine, solve


@pytest.fixture(autouse=True)
def _no_haste(monkeypatch):
    """The small cases end with a proof, so nothing need give up for lack of time, however slow the computer is."""
    monkeypatch.setattr(engine, "_GRACE_SECONDS", math.inf)
    monkeypatch.setattr(solve, "_MOST_SECONDS_FOR_A_FIRST", math.inf)
