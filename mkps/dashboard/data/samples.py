"""Data that needs no file: the samples and the generator."""

from typing import Any

import streamlit as st

from mkps.dashboard.components.escaping import show_error
from mkps.dashboard.runtime.session import kept
from mkps.errors import InputError
from mkps.generator.generate import BOOK_KINDS, KINDS, PROFITS, generate
from mkps.io.samples import SAMPLES, load_sample
from mkps.model.instance import Instance
from mkps.model.limits import MAX_FAMILIES, MAX_KNAPSACKS, MAX_ORDERS

_TIGHTNESS = (
    "All the capacity as a share of all the orders' weight. "
    "For the paper's kind, one knapsack's capacity as a share of the heaviest family."
)
_SHARES = {
    "setup_cost": ("Setup cost", 0.2, "As a share of a family's profit.", "generator-cost"),
    "setup_weight": ("Setup weight", 0.2, "As a share of a family's weight.", "generator-weight"),
    "tightness": ("Tightness", None, _TIGHTNESS, "generator-tightness"),
}


def sample_form() -> Instance | None:
    key = st.radio(
        "Sample",
        list(SAMPLES),
        format_func=lambda key: SAMPLES[key].title,
        captions=[sample.description for sample in SAMPLES.values()],
        label_visibility="collapsed",
    )
    return load_sample(key) if st.button("Use this sample", type="primary") else None


def generator_form() -> Instance | None:
    kind = st.selectbox(
        "Kind", list(KINDS), format_func=lambda kind: KINDS[kind].description, **kept("generator-kind")
    )
    with st.container(horizontal=True):
        knapsacks = st.number_input("Knapsacks", 1, MAX_KNAPSACKS, 5, **kept("generator-knapsacks"))
        weeks = st.number_input(
            "Weeks",
            1,
            MAX_KNAPSACKS,
            None,
            placeholder="none",
            help="With weeks, each knapsack is a machine, orders have due weeks, and the kind is a plant.",
            **kept("generator-weeks"),
        )
        families = st.number_input("Families", 1, MAX_FAMILIES, 10, **kept("generator-families"))
        fewest = st.number_input("Fewest orders in a family", 1, MAX_ORDERS, 40, **kept("generator-fewest"))
        most = st.number_input("Most orders in a family", 1, MAX_ORDERS, 60, **kept("generator-most"))
        seed = st.number_input(
            "Seed",
            0,
            2**32 - 1,
            1,
            help="The same settings and seed give the same data.",
            **kept("generator-seed"),
        )
    with st.expander("Profits, setups and capacity"), st.container(horizontal=True):
        profits = st.selectbox(
            "An order's profit is",
            list(PROFITS),
            None,
            PROFITS.__getitem__,
            placeholder="as usual for the kind",
            **kept("generator-profits"),
        )
        shares: dict[str, Any] = {
            name: st.number_input(
                label, 0.0, 100.0, usual, 0.05, placeholder="as usual for the kind", help=about, **kept(key)
            )
            for name, (label, usual, about, key) in _SHARES.items()
        }
    if not st.button("Generate", type="primary"):
        return None
    try:
        with st.spinner("Generating…"):
            return generate(
                None if weeks else knapsacks,
                families,
                (fewest, most),
                seed=seed,
                kind="plant" if weeks and kind not in BOOK_KINDS else kind,
                machines=knapsacks if weeks else None,
                periods=weeks,
                profits=profits,
                **shares,
            )
    except InputError as error:
        show_error(error)
        return None
