"""The controls for an order book's choices: its horizon, lateness, lots, and where a family may run."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.book import OrderBook
from mkps.book.dates import read_dates
from mkps.book.tables import PERIOD_LENGTHS
from mkps.dashboard.components.escaping import plain_lines, show_error
from mkps.dashboard.runtime.session import workspace
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.editing.data import with_rules_that_apply
from mkps.io.editing.table import dropped_rule
from mkps.limits import MAX_KNAPSACKS
from mkps.words import Words, words_of

_WIDTH = 150
_DROPPED = "rules-dropped-by-a-choice"


def choices_editor() -> None:
    """The choices of the workspace's order book, if it has one. A change is saved at once."""
    instance = workspace().instance
    if not instance.book:
        return
    form = ChoicesForm(instance.book, words_of(instance), "choice", _save)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.horizon()
        form.splitting()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.lateness()
        form.accept_all()
    form.show_refusal()
    if dropped := st.session_state.pop(_DROPPED, None):
        st.warning(plain_lines(dropped), icon=":material/push_pin:")


def _save(choice: str, value: Any) -> None:
    def change(instance: Instance) -> Instance:
        if not instance.book:
            raise InputError("Another tab has replaced the order book.")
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

    def horizon(self) -> None:
        say = self._say
        st.text_input(
            say("First period"),
            **self._bound("start", saved=_date),
            placeholder="as in the calendar",
            help="A day such as 2027-03-01, or a week such as 2027-W09. Orders due before it are overdue.",
            width=_WIDTH,
        )
        self._number("periods", say("Periods to plan"), 1, MAX_KNAPSACKS, "all")
        if not any(row.period for row in self._book.calendar):
            st.selectbox("Each is a", PERIOD_LENGTHS, **self._bound("period"), width=_WIDTH)

    def lateness(self) -> None:
        if not any(order.due for order in self._book.orders):
            return
        for side in ("late", "early"):
            self._number(
                side,
                self._say(f"Periods {side}, at most"),
                0,
                MAX_KNAPSACKS,
                "any",
                about=self._say(f"How many periods {side} an order may run."),
            )
            st.number_input(
                f"{side.capitalize()} penalty (%)",
                0.0,
                100.0,
                step=1.0,
                format="%g",
                **self._bound(
                    f"{side}_penalty", lambda share: round(100.0 * share, 8), lambda typed: typed / 100
                ),
                help=self._say(
                    f"The share of an order's worth that is lost for each period that it runs {side}."
                ),
                width=_WIDTH,
            )

    def splitting(self) -> None:
        say, limit = self._say, self._book.choices.max_knapsacks
        st.selectbox(
            say("A family may run in"),
            list(dict.fromkeys([None, "any", *range(1, 14), limit])),
            format_func=lambda most: (
                "as the data suggests" if most is None else "any number of places" if most == "any"
                else "1 place" if most == 1 else f"up to {most} places"
            ),
            **self._bound("max_knapsacks"),
            help=say(
                "A place is one knapsack, and each needs a setup. The data suggests any number where it has "
                "periods, and otherwise one. The table of families can give a family a number of its own."
            ),
            placeholder="as the data suggests",
            width=_WIDTH + 70,
        )  # fmt: skip
        if any(order.quantity is not None for order in self._book.orders) or self._book.choices.lot:
            st.number_input(
                "Lot size",
                0.0,
                value=None,
                step=1.0,
                format="%g",
                **self._bound("lot", lambda lot: lot and float(lot), lambda typed: typed or None),
                placeholder="whole orders",
                help="An order may be made in parts of this many pieces, each earning its share.",
                width=_WIDTH + 30,
            )

    def accept_all(self) -> None:
        st.toggle("Accept all orders", **self._bound("accept_all"), help="Every order must be in the plan.")

    def show_refusal(self) -> None:
        if refusal := st.session_state.pop(f"{self._key}-refusal", None):
            show_error(f"This choice was not made. {refusal}")

    def _number(
        self, choice: str, label: str, least: int, most: int, empty: str, about: str | None = None
    ) -> None:
        current, optional = getattr(self._book.choices, choice), choice != "late"
        st.number_input(
            label,
            least,
            max(most, current or 0),
            None if optional else "min",
            **self._bound(choice),
            placeholder=empty if optional else None,
            help=about,
            width=_WIDTH,
        )

    def _bound(
        self,
        choice: str,
        shown: Callable[[Any], Any] | None = None,
        saved: Callable[[Any], Any] | None = None,
    ) -> dict[str, Any]:
        """The arguments that tie a widget to one choice, with conversions if it shows another unit.

        Only that choice is saved, so a tab that is out of date takes back nothing that another has changed.
        """
        key, value = f"{self._key}-{choice}", getattr(self._book.choices, choice)
        value = shown(value) if shown else value
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def save() -> None:
            try:
                self._save(choice, saved(st.session_state[key]) if saved else st.session_state[key])
            except InputError as error:
                st.session_state[f"{self._key}-refusal"] = str(error)

        return {"key": key, "on_change": save}


def _date(typed: str) -> str:
    return read_dates([typed])[0] or typed.strip()
