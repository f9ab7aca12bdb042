"""What scheduling returns: a verified schedule, and how far from the best it can be."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from mkps.model.frames import html, notebook
from mkps.model.result import Progress, StoppedBy, relative_gap
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import Score
from mkps.scheduling.schedule import Schedule
from mkps.wording.numbers import amount
from mkps.wording.words import Words

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

_ENDINGS = {
    "time_limit": " The time limit ended the search.",
    "cancelled": " The search was stopped.",
    "stalled": " The search ended when the schedule had stopped improving.",
}
_PROOFS = {
    "lateness": "is less late",
    "profit": "earns more",
    "cost": "costs less",
    "time": "has less changeover time",
}


class Level(NamedTuple):
    """One level of the goal. Days late, costs and changeover time count as negative numbers."""

    goal: Literal["lateness", "profit", "cost", "time"]
    objective: float
    upper_bound: float
    gap: float


@dataclass(frozen=True)
class ScheduleResult:
    """Where orders that must be made are late without a late cost, the goal has two ``levels``: first the days late,
    weighted by priority, and then profit, cost or changeover time. ``objective``, ``upper_bound`` and ``gap`` are
    those of the first level.

    A result that carries on from an earlier schedule keeps that one's sequence, and ``best`` is the result without
    that restriction.
    """

    schedule: Schedule
    bound: Score  # in the problem's whole units, so that a proof is exact
    stopped_by: StoppedBy
    seconds: float
    progress: tuple[Progress, ...] = ()
    best: "ScheduleResult | None" = None
    remarks: tuple[str, ...] = ()  # on what became of an earlier schedule's orders

    @property
    def levels(self) -> tuple[Level, ...]:
        shop, (lateness, value) = self.schedule.shop, self.schedule.timing.score
        value, most = shop.prices.total(value), shop.prices.total(self.bound.value)
        last = Level(
            shop.prices.goal, shop.prices.amount(value), shop.prices.amount(most), relative_gap(value, most)
        )
        if not lateness:
            return (last,)
        days, least = (float(-steps * shop.late_unit) for steps in (lateness, self.bound.lateness))
        return Level("lateness", days, least, relative_gap(-lateness, -self.bound.lateness)), last

    @property
    def objective(self) -> float:
        return self.levels[0].objective

    @property
    def upper_bound(self) -> float:
        """No schedule has a higher ``objective``."""
        return self.levels[0].upper_bound

    @property
    def gap(self) -> float:
        return self.levels[0].gap

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.bound == self.schedule.timing.score else "feasible"

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing in the user's files that the schedule does not respect."""
        return self.schedule.warnings

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.schedule.notices, *self.remarks)

    @property
    def words(self) -> Words:
        return self.schedule.words

    def headline(self) -> str:
        """The schedule in orders, and then in money or time."""
        totals, words, last = self.schedule.totals, self.words, self.levels[-1]
        parts = [f"{words.count(totals.scheduled, 'order')} scheduled"]
        parts.append(
            f"{totals.late:,} late by {days_text(totals.days_late)} in all" if totals.late else "none late"
        )
        if totals.rejected:
            parts.append(f"{totals.rejected:,} left out")
        if totals.from_stock:
            parts.append(f"{totals.from_stock:,} from stock")
        text = f"{', '.join(parts)}. {words.count(totals.changeovers, 'changeover')}"
        text += f" ({words.weight(round(totals.changeover_time, 2))})"
        if last.goal == "time":
            return f"{text}."
        money = last.objective if last.goal == "profit" else -last.objective
        return f"{text}, {last.goal} {words.money(round(money, 2))}."

    def verdict(self) -> str:
        """In plain words, how much better any schedule could be."""
        if self.status == "optimal":
            proof = ", and none as late ".join(_PROOFS[level.goal] for level in self.levels)
            caveat = " The proof leaves out what the warnings name." if self.warnings else ""
            return f"This schedule is proved optimal: no other {proof}.{caveat}"
        level = self.levels[0] if self.gap else self.levels[-1]
        subject = "another schedule" if level == self.levels[0] else "no schedule is less late, but one"
        gain = f"{self._better(level, level.upper_bound, 'at most ')} ({100 * level.gap:.3g}%)"
        return f"Not proved optimal: {subject} could {gain}.{_ENDINGS.get(self.stopped_by, '')}"

    @property
    def has_better(self) -> bool:
        """Whether ``best`` beats this schedule."""
        return self.best is not None and self.best.schedule.timing.score.beats(self.schedule.timing.score)

    def price(self) -> str:
        """What keeping the earlier sequence costs, beside the best schedule that was found. Empty without ``best``."""
        if self.best is None:
            return ""
        ours, theirs = self.schedule.timing, self.best.schedule.timing
        if not self.has_better:
            return "No better schedule was found than the one that keeps the sequence."
        level = self.levels[0] if theirs.score.lateness < ours.score.lateness else self.levels[-1]
        reached = next((other.objective for other in self.best.levels if other.goal == level.goal), 0.0)
        moved = int((ours.runs & ((ours.machine != theirs.machine) | (ours.before != theirs.before))).sum())
        gain, last, their_last = self._better(level, reached), self.levels[-1], self.best.levels[-1]
        if their_last.objective < last.objective:
            gain += f", but {self._worse(last, their_last.objective)}"
        return f"The best schedule found would {gain}. It gives {self.words.count(moved, 'order')} another place."

    def summary(self) -> str:
        """The headline, the verdict, the price of keeping an earlier sequence, and a line for each warning."""
        lines = [
            self.headline(),
            self.verdict(),
            self.price(),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        return "\n".join(filter(None, lines))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each scheduled order."""
        return self.schedule.to_frame()

    def figure(self) -> "go.Figure":
        """The Gantt chart."""
        return notebook().gantt_figure(self.schedule)

    def _repr_html_(self) -> str:
        return html(self.summary().splitlines(), self.to_frame())

    def _better(self, level: Level, objective: float, limit: str = "") -> str:
        gain, words = round(objective - level.objective, 4), self.words
        if level.goal == "lateness":
            weighted = "" if np.isnan(self.schedule.shop.terms.priority).all() else ", weighted by priority"
            return f"be {limit}{days_text(gain)} less late in all{weighted}"
        if level.goal == "time":
            return f"need {limit}{words.weight(gain)} less for changeovers"
        return (
            f"earn {limit}{words.money(gain)} more"
            if level.goal == "profit"
            else f"cost {limit}{words.money(gain)} less"
        )

    def _worse(self, level: Level, objective: float) -> str:
        loss = round(level.objective - objective, 4)
        if level.goal == "time":
            return f"need {self.words.weight(loss)} more for changeovers"
        money = self.words.money(loss)
        return f"earn {money} less" if level.goal == "profit" else f"cost {money} more"


def days_text(days: float) -> str:
    """As in "3 days", or "5.50 h" for less than a day."""
    if 0 < days < 1:
        return f"{amount(round(24 * days, 2))} h"
    return "1 day" if days == 1 else f"{amount(round(days, 2))} days"


def unproved(schedule: Schedule) -> ScheduleResult:
    """A result for a schedule that no search made. Its bound is only that every order earns its most."""
    return ScheduleResult(schedule, Incumbent(schedule.shop.problem).bound, "finished", 0.0)


def beside(schedule: Schedule, best: ScheduleResult, known: Score | None = None) -> ScheduleResult:
    """A result for a schedule, with the ``best`` that a search from it found and that search's bound.

    ``known`` is a bound that the schedule had already. A search with other leeway proves nothing about it.
    """
    shop, other = schedule.shop, best.schedule.shop
    bound = known or Incumbent(shop.problem).bound
    if other is not shop and (other.leeway, other.book) != (shop.leeway, shop.book):
        return ScheduleResult(schedule, bound, "finished", best.seconds)
    both = Score(max(bound.lateness, best.bound.lateness), min(bound.value, best.bound.value))
    # The search's bound on the value covers only the schedules that are at most as late as its best.
    is_later = schedule.timing.score.lateness > best.schedule.timing.score.lateness
    own = both._replace(value=bound.value) if is_later else both
    return ScheduleResult(schedule, own, best.stopped_by, best.seconds, best=replace(best, bound=both))
