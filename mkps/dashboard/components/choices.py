"""The controls for an order book's choices: its horizon, lateness, lots, and where a family may run."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from mkps.analysis.commitments import with_other_lots
from mkps.book import OrderBook
from mkps.book.choices import PERIOD_LENGTHS
from mkps.book.dates import read_dates
from mkps.book.source import dropped_rule, with_rules_that_apply
from mkps.dashboard.components.escaping import plain_lines, show_error
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.runtime.session import workspace
from mkps.errors import InputError
from mkps.model.instance import Instance
from mkps.wording.words import Words, words_of

_WIDTH = 150
_DROPPED = "rules-dropped-by-a-choice"


def choices_editor(*, for_schedule: bool = False) -> None:
    """The choices of the workspace's order book, if it has one. A change is saved at once."""
    instance = workspace().instance
    if not instance.book:
        return
    form = ChoicesForm(instance.book, words_of(instance), "choice", _save)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.horizon()
        if not for_schedule:
            form.splitting()
        form.lateness()
        form.accept_all()
    form.show_refusal()
    if dropped := st.session_state.pop(_DROPPED, None):
        st.warning(plain_lines(dropped), icon=":material/push_pin:")


def _save(choice: str, value: Any) -> None:
    def change(instance: Instance) -> Instance:
        if not instance.book:
            raise InputError("Another tab has replaced the order book.")
        if choice == "lot":
            changed, dropped = with_other_lots(instance, value)
        else:
            changed, dropped = with_rules_that_apply(
                instance.book.replace(**{choice: value}), instance.book.rules
            )
        st.session_state[_DROPPED] = "\n".join(str(dropped_rule(rule)) for rule in dropped)
        return changed

    workspace().change_instance(change)


class ChoicesForm:
    """Controls that show a book's choices. ``save(choice, value)`` takes a change, or raises ``InputError``."""

    def __init__(self, book: OrderBook, words: Words, key: str, save: Callable[[str, Any], None]) -> None:
        self._book, self._say, self._key, self._save = book, words.say, key, save
        self._choices = book.choices

    def horizon(self) -> None:
        st.text_input(
            self._say("First period"),
            self._choices.start,
            **self._saving("start", _date),
            placeholder="as in the calendar",
            help="A day such as 2027-03-01, or a week such as 2027-W09. Orders due before it are overdue.",
            width=_WIDTH,
        )
        self._pick("periods", "Periods to plan", {None: "all", **_counts(1, 366)})
        if not any(row.period for row in self._book.calendar):
            self._pick("period", "Each is a", {length: length for length in PERIOD_LENGTHS})

    def lateness(self) -> None:
        if not self._book.has_due_dates:
            return
        for side, options in (("late", _counts(0, 52)), ("early", {None: "any", **_counts(0, 52)})):
            self._pick(
                side, f"Periods {side}, at most", options, f"How many periods {side} an order may run."
            )
            st.number_input(
                f"{side.capitalize()} penalty (%)",
                0.0,
                100.0,
                round(100.0 * getattr(self._choices, f"{side}_penalty"), 8),
                step=1.0,
                format="%g",
                **self._saving(f"{side}_penalty", lambda typed: typed / 100),
                help=self._say(
                    f"The share of an order's worth that is lost for each period that it runs {side}."
                ),
                width=_WIDTH,
            )

    def splitting(self) -> None:
        places = {None: "as the data suggests", "any": "any number of places", 1: "1 place"}
        self._pick(
            "max_knapsacks",
            "A family may run in",
            places | {most: f"up to {most} places" for most in range(2, 27)},
            "A place is one knapsack, and each needs a setup. The data suggests any number where it has periods, "
            "and otherwise one. The table of families can give a family a number of its own.",
            width=_WIDTH + 70,
        )
        if any(order.quantity is not None for order in self._book.orders) or self._choices.lot:
            st.number_input(
                "Lot size",
                0.0,
                value=self._choices.lot and float(self._choices.lot),
                step=1.0,
                format="%.10g",
                **self._saving("lot", lambda typed: typed or None),
                placeholder="whole orders",
                help="An order may be made in lots of this many pieces, each earning its share. 0 is whole orders.",
                width=_WIDTH + 30,
            )

    def accept_all(self) -> None:
        about = "Every order must be in the plan."
        st.toggle("Accept all orders", self._choices.accept_all, **self._saving("accept_all"), help=about)

    def show_refusal(self) -> None:
        if refusal := st.session_state.pop(f"{self._key}-refusal", None):
            show_error(f"This choice was not made. {refusal}")

    def _pick(
        self,
        choice: str,
        label: str,
        options: Mapping[Any, str],
        about: str | None = None,
        width: int = _WIDTH,
    ) -> None:
        current = getattr(self._choices, choice)
        values = {text: value for value, text in options.items()}
        shown = options.get(current, str(current))
        values[shown] = current
        st.selectbox(
            self._say(label),
            list(values),
            list(values).index(shown),
            **self._saving(choice, values.__getitem__),
            help=about and self._say(about),
            width=width,
        )

    def _saving(self, choice: str, converted: Callable[[Any], Any] = lambda value: value) -> dict[str, Any]:
        """The arguments that make a widget save one choice.

        Only that choice is saved, so a tab that is out of date takes back nothing that another has changed. The
        key changes with the choice and with each refusal, so that the widget always starts from the book's value.
        """
        refusals = st.session_state.get(f"{self._key}-refusals", 0)
        key = f"{self._key}-{choice}-{getattr(self._choices, choice)}-{refusals}"

        def save() -> None:
            try:
                self._save(choice, converted(st.session_state[key]))
            except InputError as error:
                st.session_state.update(
                    {f"{self._key}-refusal": for_page(error), f"{self._key}-refusals": refusals + 1}
                )

        return {"key": key, "on_change": save}


def _counts(least: int, most: int) -> dict[int | None, str]:
    return {count: str(count) for count in range(least, most + 1)}


def _date(typed: str) -> str:
    return read_dates([typed])[0] or typed.strip()
