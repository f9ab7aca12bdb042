"""The ways of showing a plan that several pages share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mkps.book.source import source_of
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.remedies import for_page
from mkps.errors import first_few
from mkps.methods.registry import method_name
from mkps.model.commitments import without_commitments
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.worth import worth
from mkps.wording.goal_words import goal_words
from mkps.wording.numbers import amount, counted, duration, percent
from mkps.wording.words import words_of

_CHART_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
_MOST_WARNINGS = 20
_SENT_WHOLE = 5_000  # longer tables are sent as they are scrolled


def show_chart(figure: go.Figure, key: str, **options: Any) -> None:
    st.plotly_chart(figure, key=key, config=_CHART_CONFIG, **options)


def show_tabs(tabs: Mapping[str, Callable[[], None]], key: str) -> None:
    """Only the open tab is drawn."""
    for tab, show in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                show()


def show_section(title: str, explanation: str, figure: go.Figure) -> None:
    """A chart under its heading and a line on how to read it."""
    with st.container(gap=None):
        st.subheader(title, anchor=False)
        st.caption(explanation)
        show_chart(figure, title)


def show_table(table: pd.DataFrame, **options: Any) -> None:
    options["column_config"] = _column_settings(table) | options.get("column_config", {})
    st.dataframe(table, hide_index=True, placeholder="", **{"lazy": len(table) > _SENT_WHOLE, **options})


def _column_settings(table: pd.DataFrame) -> dict[str, Any]:
    """Column settings that turn ``setup_cost Line A`` into "Setup cost Line A", and line decimals up."""
    settings = {}
    for name in map(str, table.columns):
        ours, space, theirs = name.partition(" ")
        label = ours[:1].upper() + ours[1:].replace("_", " ") + space + theirs
        if table[name].dtype.kind in "iuf":
            digits = f"%,.{_decimals(table[name])}f"
            settings[name] = st.column_config.NumberColumn(label, format=digits)
        else:
            settings[name] = st.column_config.Column(label)
    return settings


def _decimals(column: pd.Series) -> int:
    values = column.dropna().to_numpy(float)
    exact = (
        places for places in (0, 2, 3, 4, 5) if np.allclose(values, values.round(places), rtol=0, atol=1e-7)
    )
    return next(exact, 6)


def size_of(instance: Instance) -> str:
    """Counts in the user's words. An order in lots is one order, and "accept all" is no rule."""
    words, data = words_of(instance), source_of(instance)
    parts = [counted(len(data.orders), "order"), words.count(len(instance.families), "family")]
    if instance.machines and instance.periods:
        parts.append(words.count(len(set(instance.machines)), "machine"))
        parts.append(words.count(len(set(instance.periods)), "period"))
    else:
        parts.append(words.count(len(instance.knapsacks), "knapsack"))
    if rules := without_commitments(data.rules):
        parts.append(counted(len(rules), "rule"))
    return ", ".join(parts)


class _Metric(NamedTuple):
    value: float
    text: str
    about: str | None = None
    color: Literal["normal", "inverse", "off"] = "normal"  # of a change: whether more is good, bad or neither
    unit: str = ""


def _metrics(plan: Plan) -> dict[str, _Metric]:
    """The headline figures by label. Without margins, work, changeovers and cost stand in for profit."""
    totals, book = worth(plan), plan.instance.book
    words, found = totals.words, {}
    if totals.profit is not None:
        about = "What the accepted orders earn, less the setup costs."
        found["Profit"] = _Metric(totals.profit, words.money(totals.profit), about)
        about = words.say("Paid for each family in each knapsack where it runs.")
        found["Setup cost paid"] = _Metric(plan.setup_cost, words.money(plan.setup_cost), about, "inverse")
    else:
        about = f"Of {words.weight(totals.of_work)}, with each order at its shortest run time."
        found["Work placed"] = _Metric(totals.work, words.weight(totals.work), about)
        found["Changeovers"] = _Metric(totals.changeovers, f"{totals.changeovers:,}", color="inverse")
        if totals.cost is None:
            about = "By orders and setups."
            found["Time used"] = _Metric(totals.time_used, words.weight(totals.time_used), about, "inverse")
        else:
            found["Cost"] = _Metric(totals.cost, words.money(totals.cost), color="inverse")
    about = f"In full. {totals.partly:,} more are placed in part." if totals.partly else ""
    placed = _Metric(totals.orders, f"{totals.orders:,} of {totals.of_orders:,}", about or None)
    found["Orders placed" if totals.profit is None else "Orders accepted"] = placed
    if totals.late or (book is not None and book.choices.late):
        about = words.say(
            "The orders that run after the period in which they are due, overdue ones included."
        )
        found["Late"] = _Metric(totals.late, f"{totals.late:,}", about, "inverse")
    share = plan.evaluation.utilisation
    about = "The share of all capacity that orders and setups take."
    return found | {"Utilisation": _Metric(round(100 * share, 1), percent(share), about, "off", " points")}


def plan_metrics(plan: Plan, *, against: Plan | None = None) -> None:
    """The headline figures, with their change from the plan ``against``."""
    before = {} if against is None else _metrics(against)
    with st.container(horizontal=True):
        for label, metric in _metrics(plan).items():
            change: dict[str, Any] = {}
            if label in before and (step := round(metric.value - before[label].value, 9)):
                change = {"delta": amount(step, signed=True) + metric.unit, "delta_color": metric.color}
            elif label in before:
                change = {"delta": "no change", "delta_color": "off", "delta_arrow": "off"}
            st.metric(label, metric.text, **change, help=metric.about, border=True)


def progress_metrics(result: Result) -> None:
    """The best plan and bound of a running solve, in the unit of its goal."""
    goal = goal_words(result.plan.instance)
    with st.container(horizontal=True):
        st.metric("Best plan so far", goal.level(result.objective), help=f"Its {goal.noun}.")
        st.metric("No plan can beat", goal.level(result.upper_bound))
        st.metric("Gap", percent(result.gap))


def show_verdict(result: Result) -> None:
    """How good the plan is, and what in the user's files it does not respect."""
    words = f"{result.verdict()} ({method_name(result.method)}, {duration(result.seconds)})"
    if result.status == "optimal":
        st.success(words, icon=":material/verified:")
    else:
        st.info(words, icon=":material/straighten:")
    show_warnings(result.plan.instance)


def show_warnings(instance: Instance) -> None:
    """What in the user's files looks like a limit, and is not respected."""
    show_unrespected("Plans do not respect this:", instance.warnings)


def show_unrespected(title: str, warnings: Sequence[str]) -> None:
    if lines := [plain(for_page(warning)) for warning in first_few(warnings, _MOST_WARNINGS)]:
        st.warning("\n- ".join([f"**{title}**", *lines]), icon=":material/warning:")
