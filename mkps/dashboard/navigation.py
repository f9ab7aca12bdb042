"""The pages, in the order of a planner's work."""

from pathlib import Path
from typing import Any

import streamlit as st

from mkps.process.resources import ROOT

_PAGES = {
    "": (
        ("data", "Data", "table", "Upload, pick or edit your orders"),
        ("plan", "Plan", "factory", "Which orders to accept, and where to run them"),
        ("schedule", "Schedule", "view_timeline", "What runs when, and when each order is ready"),
        ("what_if", "What if", "alt_route", "Why not this order, and what is more capacity worth"),
        ("compare", "Compare", "compare_arrows", "Run several methods on the same data"),
        (
            "scenarios",
            "Scenarios",
            "bookmarks",
            "Keep plans and schedules under a name, and set them side by side",
        ),
    ),
    "Study": (
        ("learn", "Learn", "school", "The setup-cost trade-off, and the methods step by step"),
        ("experiments", "Experiments", "science", "Run methods over many instances"),
    ),
}


def page_file(name: str) -> Path:
    """The script of a page, as Streamlit's links take it."""
    return ROOT / "pages" / f"{name}.py"


def current_page() -> Any:
    """Draw the menu, and return the page that is chosen in it."""
    return st.navigation(
        {
            section: [
                st.Page(
                    page_file(name),
                    title=title,
                    icon=f":material/{icon}:",
                    help=about,
                    default=name == "plan",
                )
                for name, title, icon, about in pages
            ]
            for section, pages in _PAGES.items()
        }
    )
