"""The editable tables of an instance or an order book, headed in the words of the user's data."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mkps.io.editing.merging import NEW_ROW
from mkps.wording.words import Words, capitalized

_MONEY = {
    "profit": "Profit",
    "cost": "Cost",
    "setup_cost": "Setup cost",
    "piece_profit": "Profit per piece",
    "piece_cost": "Cost per piece",
}
_WEIGHTS = {
    "weight": "Weight",
    "run_time": "Run time",
    "setup_weight": "Setup weight",
    "setup_time": "Setup time",
    "piece_time": "Time per piece",
    "capacity": "Capacity",
    "booked": "Already booked",
}
_OTHERS = {"max_knapsacks": "Most knapsacks", "efficiency": "Efficiency (%)", "due": "Due", "rate": "Rate"}
_HELP = {
    "max_knapsacks": 'How many knapsacks the family may run in, with a setup in each: a number, or "any".',
    "due": "A date such as 2027-03-01, or a week such as 2027-W09.",
    "period": "Its first day, such as 2027-03-01, or a week such as 2027-W09.",
    "speed": "Divides run times, but not setups.",
}


def grid(table: pd.DataFrame, key: str, words: Words, extras: Collection[str] = ()) -> pd.DataFrame:
    """Draw the table, and return it as edited. ``extras`` are the columns that have the user's own headers.

    Rows keep their index, which says what they were, and new rows get ``NEW_ROW``.
    """
    edited = st.data_editor(
        table.reset_index(drop=True),
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config={name: _column(table, name, words) for name in map(str, table) if name not in extras},
    )
    # Streamlit would give a new row the number of a deleted last row, and with it that row's rules.
    kept = table.index.delete(st.session_state[key]["deleted_rows"]).tolist()
    return edited.set_axis(kept + [NEW_ROW] * (len(edited) - len(kept)))


def grid_state(key: str) -> str | None:
    """Text that changes with every edit in the grid, or None if the grid is not on the page."""
    state: Mapping[str, Any] | None = st.session_state.get(key)
    return state and repr([state[part] for part in ("edited_rows", "added_rows", "deleted_rows")])  # type: ignore[return-value]


def heading(column: str, words: Words) -> str:
    """``setup_cost Line A`` becomes "Setup cost (€) Line A"."""
    role, space, place = column.partition(" ")
    if role in _MONEY:
        title = words.money_title(_MONEY[role])
    elif role in _WEIGHTS:
        title = words.weight_title(_WEIGHTS[role])
    elif role == "rate" and words.weight_unit:
        title = f"Pieces per {words.weight_unit.removesuffix('s')}"
    else:
        title = words.say(_OTHERS.get(role) or capitalized(role))
    return title + space + place


def _column(table: pd.DataFrame, name: str, words: Words) -> Any:
    title = "Family" if name == "family" and "product" in table else heading(name, words)
    about = words.say(_HELP[name]) if name in _HELP else None
    if table[name].dtype.kind not in "iuf":
        return st.column_config.TextColumn(title, help=about)
    # Without a format a cell shows up to four decimals, so whatever is typed next shows too.
    values = table[name].dropna().to_numpy(float)
    short = np.allclose(values, values.round(4), rtol=0, atol=1e-7)
    return st.column_config.NumberColumn(title, help=about, format=None if short else "%,.6f")
