"""The knapsack that a line of a plan means by its machine and period."""

from mkps.book.dates import read_dates
from mkps.errors import InputError
from mkps.io.names import literal, name_key
from mkps.model.instance import Instance


class KnapsackFinder:
    """Finds the knapsack of a machine and a period, which may be given by any date within it."""

    def __init__(self, instance: Instance) -> None:
        self._book = instance.book
        cells = list(zip(instance.machines or (), instance.periods or (), instance.knapsacks, strict=False))
        self._exact = {(machine, period): name for machine, period, name in cells}
        self._near = {(name_key(machine), name_key(period)): name for machine, period, name in cells}

    def find(self, owner: str, period: str | None) -> str:
        """The cell for the knapsack. ``owner`` is the knapsack itself where the sheet has no periods."""
        if period is None or not (owner or period):
            return literal(owner) if owner else ""
        period = period.removesuffix(" 00:00:00")
        name = self._exact.get((owner, period)) or self._near.get((name_key(owner), name_key(period)))
        name = name or self._near.get((name_key(owner), name_key(self._holding(period))))
        return literal(name or f"{owner} {period}".strip())

    def _holding(self, cell: str) -> str:
        if self._book is None or (timeline := self._book.compilation.horizon.timeline) is None:
            return ""
        try:
            (text,) = read_dates([cell])
        except InputError:
            return ""
        step = timeline.step_of(text, last_day=False) if text else None
        return "" if step is None else timeline.name_of(step) or ""
