"""Download buttons. A file is only made when its button is pressed."""

import re
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.runtime.pool import call_in_worker
from mkps.errors import InputError
from mkps.io.write.formats import MEDIA_TYPES, instance_bytes, result_bytes, schedule_bytes
from mkps.io.write.templates import template_bytes
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.scheduling.result import ScheduleResult

_REQUEST_SECONDS = 10  # for the browser's request, which comes with the click
_LABELS = {"xlsx": "Excel", "csv": "CSV", "html": "Report", "json": "JSON"}
_CONTENTS = {
    "plan": {
        "xlsx": "A summary, the lists of orders to print, the rejected orders and the loads",
        "csv": "A row for each accepted order",
        "html": "One web page with the charts, to send or print",
        "json": "For programs",
    },
    "schedule": {
        "xlsx": "A summary, the late orders, every order's ready date, and the floor's lists to print",
        "csv": "A row for each scheduled order",
        "html": "One web page with the chart and the floor's lists, to send or print",
        "json": "For programs",
    },
}


def result_downloads(
    result: Result | ScheduleResult, name: str, key: str, kinds: Iterable[str] = tuple(_LABELS)
) -> None:
    if isinstance(result, Result):
        what, write = "plan", partial(call_in_worker, result_bytes, result)
    else:
        what, write = "schedule", partial(call_in_worker, schedule_bytes, replace(result, best=None))
    for kind in kinds:
        _button(
            _LABELS[kind],
            partial(write, kind),
            f"{name}-{what}",
            kind,
            f"{key}-{what}",
            _CONTENTS[what][kind],
        )


def data_downloads(instance: Instance, name: str, key: str) -> None:
    for kind in ("xlsx", "csv", "json"):
        make = partial(call_in_worker, instance_bytes, instance, kind)
        _button(f"Data as {_LABELS[kind]}", make, name, kind, f"{key}-data")


def template_downloads() -> None:
    make = partial(template_bytes, "xlsx", book=True)
    _button("Order book template", make, "order-book", "xlsx", "book-template")
    for kind in ("xlsx", "csv"):
        _button(f"{_LABELS[kind]} template", partial(template_bytes, kind), "template", kind, "template")


class _File:
    """Streamlit makes a download outside the page's script, and would show no reason if it is refused."""

    def __init__(self, make: Callable[[], bytes]) -> None:
        self._make, self._refusal = make, list[InputError]()
        self._begun, self._ended = threading.Event(), threading.Event()

    def content(self) -> bytes:
        self._begun.set()
        try:
            return self._make()
        except InputError as error:
            self._refusal.append(error)
            raise
        finally:
            self._ended.set()

    def wait_for_refusal(self) -> InputError | None:
        if self._begun.wait(_REQUEST_SECONDS):
            while not self._ended.wait(0.1):
                # A look at the state lets Streamlit end this run for another click.
                st.session_state.get("any")
        return self._refusal[0] if self._refusal else None


def _button(
    label: str, make: Callable[[], bytes], name: str, kind: str, key: str, about: str | None = None
) -> None:
    with st.container(width="content"):  # a fragment would take all the width that is left
        _button_alone(label, make, name, kind, key, about)


@st.fragment
def _button_alone(
    label: str, make: Callable[[], bytes], name: str, kind: str, key: str, about: str | None
) -> None:
    """A click runs only this again, to say why if the file is refused."""
    # This waits before the button is drawn anew, since that withdraws the file which the browser is asking for.
    if (asked := st.session_state.pop(f"{key}-{kind}-asked", None)) and (error := asked.wait_for_refusal()):
        st.toast(
            f"**Not downloaded.** {plain(for_page(error))}", icon=":material/error:", duration="infinite"
        )
    stem, file, key = re.sub(r"\W+", "-", name).strip("-")[-80:] or "orders", _File(make), f"{key}-{kind}"
    st.download_button(
        label,
        file.content,
        file_name=f"{stem}.{kind}",
        mime=MEDIA_TYPES[kind],
        key=key,
        help=about,
        on_click=st.session_state.update,
        args=[{f"{key}-asked": file}],
        icon=":material/download:",
    )
