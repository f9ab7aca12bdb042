"""Download buttons. A file is only made when its button is pressed."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from mkps.dashboard.runtime.pool import call_in_worker
from mkps.io.write.formats import MEDIA_TYPES, instance_bytes, result_bytes
from mkps.io.write.templates import template_bytes
from mkps.model.instance import Instance
from mkps.model.result import Result

_PLAN_FORMATS = {
    "xlsx": ("Excel", "A summary, the lists of orders to print, the rejected orders and the loads"),
    "csv": ("CSV", "A row for each accepted order"),
    "html": ("Report", "One web page with the charts, to send or print"),
    "json": ("JSON", "For programs"),
}
_DATA_FORMATS = {"xlsx": "Excel", "csv": "CSV", "json": "JSON"}


def plan_downloads(result: Result, name: str, key: str) -> None:
    for kind, (label, about) in _PLAN_FORMATS.items():
        _button(
            label,
            partial(call_in_worker, result_bytes, result, kind),
            f"{name}-plan",
            kind,
            f"{key}-plan",
            about,
        )


def data_downloads(instance: Instance, name: str, key: str) -> None:
    for kind, label in _DATA_FORMATS.items():
        _button(
            f"Data as {label}",
            partial(call_in_worker, instance_bytes, instance, kind),
            name,
            kind,
            f"{key}-data",
        )


def template_downloads() -> None:
    make = partial(template_bytes, "xlsx", book=True)
    _button("Order book template", make, "order-book", "xlsx", "book-template")
    for kind in ("xlsx", "csv"):
        _button(
            f"{_DATA_FORMATS[kind]} template", partial(template_bytes, kind), "template", kind, "template"
        )


def _button(
    label: str, make: Callable[[], bytes], name: str, kind: str, key: str, about: str | None = None
) -> None:
    stem = re.sub(r"\W+", "-", name).strip("-")[-80:] or "orders"
    st.download_button(
        label,
        make,
        file_name=f"{stem}.{kind}",
        mime=MEDIA_TYPES[kind],
        key=f"{key}-{kind}",
        help=about,
        on_click="ignore",
        icon=":material/download:",
    )
