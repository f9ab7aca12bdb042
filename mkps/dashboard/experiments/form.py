"""The widgets that set up a new experiment, or take in one that was made elsewhere."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.dashboard.components.escaping import plain, plain_lines, show_error
from mkps.dashboard.components.settings_form import FORMULATION_HELP, solver_name, time_limit_input
from mkps.dashboard.experiments import jobs
from mkps.dashboard.experiments.store import ExperimentStore, StoredExperiment
from mkps.dashboard.runtime.session import kept, remember, workspace
from mkps.errors import InputError
from mkps.experiment.design import Design, Grid
from mkps.experiment.record import one_line
from mkps.experiment.sizes import read_counts, read_ranges, size_text
from mkps.experiment.sources import read_instances
from mkps.generator.generate import KINDS
from mkps.io.read.sources import SUFFIXES, Upload
from mkps.methods.registry import METHODS, method_name
from mkps.methods.settings import FORMULATIONS, Settings
from mkps.model.instance import Instance
from mkps.solve import available_solvers
from mkps.wording.findings import Finding, Remedy
from mkps.wording.numbers import counted

MOST_RUNS_ON_PAGE = 5_000
PAPER, OWN, FILES, SAVED = "The paper's grid", "My own grid", "My files", "A saved runs.csv"
_SIZE_LABELS = {"knapsacks": "Knapsacks (T)", "families": "Families (m)", "orders": "Orders in a family"}

Instances = Grid | dict[str, Instance]


def new_experiment(store: ExperimentStore) -> StoredExperiment | None:
    """Draw the form. Gives the experiment at the moment it is started or opened."""
    source = st.segmented_control(
        "Instances", [PAPER, OWN, FILES, SAVED], default=PAPER, required=True, **_kept("source")
    )
    try:
        if source == SAVED:
            return _saved_runs(store)
        instances = {PAPER: _paper_grid, OWN: _own_grid, FILES: _files}[source]()
        return _start(store, source, _design(instances))
    except InputError as error:
        show_error(error)
        return None


def _saved_runs(store: ExperimentStore) -> StoredExperiment | None:
    files = _uploaded(
        "The runs.csv of an experiment",
        "runs",
        type="csv",
        help="`mkps experiment` writes it to its output folder, and this page's download has it too.",
    )
    if st.button("Open", type="primary", disabled=not files):
        (name, content), *_ = files.items()
        return store.add_runs(name, content)
    return None


def _uploaded(label: str, name: str, **options: Any) -> dict[str, bytes]:
    """The files given so far, by name. They are taken out of the uploader, which a change of page would empty."""
    key = f"experiment-uploaded-{name}"
    turn, files = st.session_state.get(key, (0, {}))

    def take() -> None:
        given = st.session_state[f"{key}-{turn}"]
        if isinstance(given, list):
            st.session_state[key] = turn + 1, files | {file.name: file.getvalue() for file in given}
        elif given:
            st.session_state[key] = turn + 1, {given.name: given.getvalue()}

    def remove(unwanted: str) -> None:
        st.session_state[key] = turn, {file: content for file, content in files.items() if file != unwanted}

    st.file_uploader(label, key=f"{key}-{turn}", on_change=take, **options)
    with st.container(horizontal=True, gap="xsmall"):
        for file in files:
            st.button(plain(file), icon=":material/close:", help="Remove", on_click=remove, args=[file])
    return files


def _paper_grid() -> Callable[[], Instances]:
    with st.container(horizontal=True, gap="medium"):
        sizes = {
            name: st.pills(
                label,
                getattr(Grid, name),
                selection_mode="multi",
                default=list(getattr(Grid, name)[:2]),
                format_func=size_text,
                **_kept(f"paper-{name}"),
            )
            for name, label in _SIZE_LABELS.items()
        }
        replicates = _replicates()
    st.caption("The paper's whole experiment is every size above, with 10 replicates: 360 instances.")
    return lambda: Grid(sizes["knapsacks"], sizes["families"], sizes["orders"], replicates)


def _own_grid() -> Callable[[], Instances]:
    with st.container(horizontal=True):
        knapsacks, families, orders = (
            st.text_input(label, example, width=160, help="One or more, with commas.", **_kept(f"own-{name}"))
            for (name, label), example in zip(_SIZE_LABELS.items(), ("4, 8", "10, 20", "5-15"), strict=True)
        )
        about = (
            "Makes order books, of kind plant or twins: each machine in each week is a knapsack, "
            "so the numbers of knapsacks must be multiples of the weeks."
        )
        weeks = st.number_input(
            "Weeks", 1, 1_000, None, placeholder="none", width=160, help=about, **_kept("weeks")
        )
        replicates = _replicates()
    with st.container(horizontal=True):
        about = "  \n".join(f"**{name}**: {kind.description}." for name, kind in KINDS.items())
        kind = st.selectbox("Kind", KINDS, index=1, width=160, help=about, **_kept("kind"))
        shares = {
            name: st.number_input(
                label, 0.0, 100.0, None, 0.05, placeholder="usual", width=160, help=meaning, **_kept(name)
            )
            for name, label, meaning in (
                ("setup_cost", "Setup cost", "As a share of the family's profit; usually 0.2."),
                ("setup_weight", "Setup weight", "As a share of the family's weight; usually 0.2."),
                (
                    "tightness",
                    "Tightness",
                    "Capacity as a share of the weight on offer; usually 0.5, or 0.85 with weeks.",
                ),
            )
        }
        seed = st.number_input(
            "Seed", 0, 2**32 - 1, 0, width=160, help="Another seed gives other instances.", **_kept("seed")
        )
    return lambda: Grid(
        read_counts(knapsacks, "Knapsacks"),
        read_counts(families, "Families"),
        read_ranges(orders, "Orders in a family"),
        replicates,
        seed,
        kind,
        {name: value for name, value in (shares | {"periods": weeks}).items() if value is not None},
    )


def _files() -> Callable[[], Instances]:
    label = "Files: one instance each, or the orders, routing and calendar of an order book"
    files = _uploaded(label, "files", type=SUFFIXES, accept_multiple_files=True)
    if not files:
        st.caption("Without files, the experiment runs on the data that is open on the Data page.")
        return lambda: {one_line(workspace().instance.name) or "current data": workspace().instance}
    instances, notices = remember("experiment-files", _read, files)
    if notices:
        st.info(plain_lines("\n".join(notices)), icon=":material/info:")
    return lambda: instances


def _read(files: dict[str, bytes]) -> tuple[dict[str, Instance], list[str]]:
    notices: list[str] = []
    return read_instances([Upload(*file) for file in files.items()], notices.append), notices


def _replicates() -> int:
    about = "How many random instances of each size."
    return st.number_input("Replicates", 1, 1_000, 2, width=160, help=about, **_kept("replicates"))


def _design(instances: Callable[[], Instances]) -> Design:
    """Draw the choice of methods. ``instances`` is called last, so that a mistake leaves the whole form drawn."""
    with st.container(horizontal=True, gap="medium"):
        methods = st.pills(
            "Methods",
            METHODS,
            selection_mode="multi",
            default=["exact", "hm", "ehm"],
            format_func=method_name,
            help="Exact proves the optimum, which the gaps of the others are measured from.",
            **_kept("methods"),
        )
        formulations = st.pills(
            "Formulations",
            FORMULATIONS,
            selection_mode="multi",
            default=Settings.formulation,
            format_func=str.capitalize,
            help=FORMULATION_HELP,
            **_kept("formulations"),
        )
        solvers = st.pills(
            "Solvers",
            available_solvers(),
            selection_mode="multi",
            default=Settings.solver,
            format_func=solver_name,
            help="The MIP solver behind HM, EHM and MIP.",
            **_kept("solvers"),
        )
        time_limit = time_limit_input("experiment", Settings(), "Seconds allowed a run")
    return Design(instances(), methods, formulations, solvers, time_limit)


def _start(store: ExperimentStore, source: str, design: Design) -> StoredExperiment | None:
    if design.size > MOST_RUNS_ON_PAGE:
        message = f"That is {design.size:,} runs, and this page takes {MOST_RUNS_ON_PAGE:,}."
        raise InputError(Finding(message, "limit", remedy=Remedy("The command mkps experiment takes more.")))
    busy = jobs.running(store.folder) is not None
    size = f"{counted(design.size, 'run')} on {counted(design.instance_count, 'instance')}"
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Run experiment", type="primary", icon=":material/play_arrow:", disabled=busy)
        st.caption("Another experiment is running: stop it, or let it end." if busy else size)
    if not pressed:
        return None
    experiment = store.add(f"{source}: {', '.join(map(method_name, design.methods))}, {size}", design)
    jobs.start(experiment)
    return experiment


def _kept(name: str) -> dict[str, Any]:
    return kept(f"experiment-{name}")
