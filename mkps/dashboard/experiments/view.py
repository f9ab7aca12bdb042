"""One experiment on the page: its progress while it runs, and its charts, tables and runs."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import streamlit as st

from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.dashboard.experiments import jobs
from mkps.dashboard.experiments.jobs import BackgroundExperiment
from mkps.dashboard.experiments.store import StoredExperiment
from mkps.errors import InputError
from mkps.experiment.folder import RUNS_FILE, saved_records
from mkps.experiment.published import CAVEAT, published_tables
from mkps.experiment.record import to_csv
from mkps.experiment.report import ExperimentReport
from mkps.experiment.result_table import ResultTable

_REFRESH_SECONDS = 0.5
_RUN_COLUMNS = ["instance", "variant", "status", "stopped_by", "objective", "upper_bound", "seconds", "error"]


@st.fragment(run_every=_REFRESH_SECONDS)
def show_progress(background: BackgroundExperiment, *, shown: bool) -> None:
    """Follow the running experiment without redrawing the page, and redraw the page when it ends."""
    if not background.thread.is_alive():
        st.rerun()
    tally, stopping = background.tally, background.stopping.is_set()
    with st.container(border=True):
        if not shown:
            st.markdown(f"Another experiment is running: {plain(background.experiment.title)}")
        st.progress(tally.done / tally.total if tally else 0.0, str(tally or "Starting…"))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Stop",
                key="stop-experiment",
                icon=":material/stop_circle:",
                on_click=background.stopping.set,
                disabled=stopping,
            )
            if shown and st.button("Show the runs so far", icon=":material/refresh:"):
                st.rerun()
            st.caption("It goes on if you leave this page. Stopping keeps the finished runs.")


def show_experiment(experiment: StoredExperiment, background: BackgroundExperiment | None) -> None:
    """Draw an experiment's controls and results. ``background`` is the running one, which may be another."""
    try:
        report = _report(experiment.folder)
    except InputError as error:
        show_error(error)
        report = None
    if not (background and background.experiment == experiment):
        _controls(experiment, report, busy=background is not None)
    if report is None:
        return
    st.caption(plain(report.conditions()))
    for caution in report.cautions():
        st.warning(plain(caution), icon=":material/warning:")
    names = ["Charts", "Tables", "Runs", "Published figures"]
    charts, tables, runs, published = st.tabs(names, key="experiment-tab", on_change="rerun")
    if charts.open:
        with charts:
            _charts(report)
    if tables.open:
        with tables:
            _tables(report.tables)
    if runs.open:
        with runs:
            show_table(report.runs[_RUN_COLUMNS].rename(columns={"variant": "method"}))
            st.caption("The download also has each run's seed, settings, processor and library versions.")
    if published.open:
        with published:
            show_published()


def show_published() -> None:
    st.info(CAVEAT, icon=":material/menu_book:")
    _tables(published_tables(with_caveat=False))


def _controls(experiment: StoredExperiment, report: ExperimentReport | None, *, busy: bool) -> None:
    records = report.records if report else []
    good = sum(not record.failed for record in records)
    if error := jobs.last_error(experiment):
        show_error(error)
    if len(records) < experiment.planned:
        st.info(
            f"Stopped after {len(records):,} of {experiment.planned:,} runs.", icon=":material/pause_circle:"
        )
    with st.container(horizontal=True):
        label = "Continue" if len(records) < experiment.planned else "Retry the failed runs"
        pressed = good < experiment.planned and st.button(label, type="primary", disabled=busy)
        if report:
            st.download_button(
                "Download all",
                lambda: _archive(report),
                "experiment.zip",
                "application/zip",
                icon=":material/download:",
                on_click="ignore",
                help="runs.csv, the tables as CSV, Markdown and LaTeX, and the charts as a web page.",
            )
        with st.popover("Delete", icon=":material/delete:", key=f"delete-{experiment.folder.name}"):
            st.button("Delete it, with all its runs", on_click=experiment.delete)
    if pressed:
        try:
            jobs.start(experiment)
        except InputError as problem:
            show_error(problem)
        else:
            st.rerun()


def _charts(report: ExperimentReport) -> None:
    if not report.charts:
        st.caption("No run gave a plan, so there is nothing to draw.")
    for position, (title, explanation, figure) in enumerate(report.charts):
        st.subheader(title, anchor=False)
        st.caption(explanation)
        show_chart(figure, f"experiment-chart-{position}")


def _tables(tables: Sequence[ResultTable]) -> None:
    for table in tables:
        st.subheader(plain(table.title), anchor=False)
        columns = {
            heading: st.column_config.TextColumn(
                heading, alignment="right" if table.is_numeric(heading) else "left"
            )
            for heading in table.rows[0]
        }
        show_table(pd.DataFrame(table.texts()), column_config=columns, height="content")
        st.caption(plain(table.full_note))


def _report(folder: Path) -> ExperimentReport | None:
    """The report on the saved runs, or None without any. It is kept until the runs change."""
    records, kept = saved_records(folder, private=True), st.session_state.get("experiment-report")
    if not records:
        return None
    if kept is None or kept.records != records:
        st.session_state["experiment-report"] = kept = ExperimentReport(records)
    return kept


def _archive(report: ExperimentReport) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in {RUNS_FILE: to_csv(report.records), **report.files()}.items():
            archive.writestr(name, data)
    return buffer.getvalue()
