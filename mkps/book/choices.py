"""The planner's choices. Their checks, flags, keywords and controls follow from this declaration."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple

from mkps.book.columns import is_count
from mkps.book.dates import as_text, minute_of, parse, spell_weekdays, weekdays
from mkps.errors import InputError

PERIOD_LENGTHS = ("week", "day", "month")
KnapsackLimit = int | Literal["any"] | None


class Choice(NamedTuple):
    """``kind`` is a key of ``KINDS``. A choice whose default is None or empty may be left so."""

    kind: str
    about: str
    since: int = 1  # the version of mkps-book that added it
    is_option: bool = True  # whether reading takes it as a keyword and a flag
    default: Any = None  # taken from ``Choices``


class ChoiceKind(NamedTuple):
    """``placeholder`` stands for a value in a line of help, and ``wanted`` says what ``accepts`` takes."""

    placeholder: str
    wanted: str
    accepts: Callable[[Any], object]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


KINDS = {
    "limit": ChoiceKind("N|any", "a whole number from 1, or any", lambda x: x == "any" or is_count(x, 1)),
    "periods": ChoiceKind("N", "a whole number of periods, 0 or more", lambda x: is_count(x, 0)),
    "count": ChoiceKind("N", "a whole number from 1", lambda x: is_count(x, 1)),
    "share": ChoiceKind("P%", "a share from 0 to 100%", lambda x: _is_number(x) and 0 <= x <= 1),
    "flag": ChoiceKind("", "true or false", lambda x: x in (True, False)),
    "pieces": ChoiceKind("QUANTITY", "a number of pieces above 0", lambda x: _is_number(x) and x > 0),
    "length": ChoiceKind("{week,day,month}", "week, day or month", lambda x: x in PERIOD_LENGTHS),
    "date": ChoiceKind("DATE", "a date as in 2027-03-01, a week, a month or a number", parse),
    "moment": ChoiceKind("TIME", "a date and a time, as in 2027-03-08 06:00", minute_of),
    "weekdays": ChoiceKind("DAYS", "days of the week, as in Mon-Sat or Mon,Wed", weekdays),
}


@dataclass(frozen=True)
class Choices:
    """What the planner decides, as opposed to what the exports say.

    ``periods``, ``period`` and ``start`` make the periods where the calendar has none. Where it has, ``start``
    and ``periods`` pick the stretch to plan. A penalty is a fraction, so 0.15 for 15%.
    """

    max_knapsacks: Annotated[
        KnapsackLimit,
        Choice("limit", "knapsacks a family may run in (default: any over machines and periods, else 1)"),
    ] = None
    late: Annotated[int, Choice("periods", "periods an order may be late (default: 0)")] = 0
    late_penalty: Annotated[float, Choice("share", "share of its profit lost for each period late")] = 0.0
    early: Annotated[int | None, Choice("periods", "periods an order may be early (default: any)")] = None
    early_penalty: Annotated[float, Choice("share", "share of its profit lost for each period early")] = 0.0
    accept_all: Annotated[bool, Choice("flag", "every order must be in the plan")] = False
    lot: Annotated[float | None, Choice("pieces", "an order may be made in lots of this many pieces")] = None
    periods: Annotated[int | None, Choice("count", "how many periods to plan")] = None
    period: Annotated[
        Literal["week", "day", "month"], Choice("length", "the periods' length (default: week)")
    ] = "week"
    start: Annotated[str, Choice("date", "the first day of the first period")] = ""
    working_days: Annotated[
        str,
        Choice(
            "weekdays", "the days over which a week's or month's hours are spread (default: Mon-Fri)", since=2
        ),
    ] = ""
    now: Annotated[str, Choice("moment", "when a schedule starts", since=2, is_option=False)] = ""
    frozen_until: Annotated[
        str, Choice("moment", "only what is fixed runs in a schedule before this", since=2, is_option=False)
    ] = ""

    def __post_init__(self) -> None:
        for name, choice in CHOICES.items():
            value, kind = getattr(self, name), KINDS[choice.kind]
            if choice.default == "":
                value = as_text(value)
            is_unset = choice.default in (None, "") and value == choice.default
            if not is_unset and not kind.accepts(value):
                raise InputError(
                    f"{name.replace('_', ' ').capitalize()} must be {kind.wanted}, not {value!r}."
                )
            if choice.kind == "weekdays":
                value = spell_weekdays(weekdays(value) or ())
            object.__setattr__(self, name, value)

    def made(self) -> dict[str, Any]:
        """The choices that differ from their defaults."""
        return {name: value for name, value in vars(self).items() if value != CHOICES[name].default}


CHOICES: dict[str, Choice] = {
    part.name: part.type.__metadata__[0]._replace(default=part.default)  # type: ignore[union-attr]
    for part in fields(Choices)
}
OPTIONS = tuple(name for name, choice in CHOICES.items() if choice.is_option)
