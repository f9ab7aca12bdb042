"""The widgets for a solve's settings, shared by the Plan and Compare pages."""

from collections.abc import Collection

import streamlit as st

from mkps.methods.registry import METHODS
from mkps.methods.settings import FORMULATIONS, Settings
from mkps.solve import available_solvers

LONGEST_SECONDS = 3_600.0
METHODS_HELP = "\n".join(f"- **{method.label}**. {method.description}." for method in METHODS.values())
FORMULATION_HELP = (
    "For HM and EHM. **Paper** is the published model, letter for letter. "
    "**Compact** has the same optimum with far fewer variables, and is much faster."
)


def solver_name(solver: str) -> str:
    return {"highs": "HiGHS", "gurobi": "Gurobi"}.get(solver, solver.upper())


def time_limit_input(key: str, last: Settings, label: str = "Time limit (seconds)") -> float:
    return st.number_input(
        label,
        min_value=0.1,
        max_value=LONGEST_SECONDS,
        value=min(max(float(last.time_limit), 0.1), LONGEST_SECONDS),
        step=5.0,
        format="%g",
        key=f"{key}-time",
        help="Most searches end far sooner. At the limit you get the best that was found by then.",
        width=190,
        persist_state="session",
    )


def solver_input(key: str, last: Settings, methods: Collection[str]) -> str:
    used = any(METHODS[method].takes_solver for method in methods)
    solvers = available_solvers() if used else ["highs"]
    return st.selectbox(
        "Solver",
        solvers,
        index=solvers.index(last.solver) if last.solver in solvers else 0,
        format_func=solver_name,
        key=f"{key}-solver",
        help="The MIP solver behind HM, EHM and MIP. Every one that PuLP finds on this computer is listed.",
        disabled=not used,
        persist_state="session",
    )


def formulation_input(key: str, last: Settings, method: str) -> str:
    return st.selectbox(
        "Formulation",
        FORMULATIONS,
        index=FORMULATIONS.index(last.formulation),
        format_func=str.capitalize,
        key=f"{key}-formulation",
        help=FORMULATION_HELP,
        disabled=not METHODS[method].takes_formulation,
        persist_state="session",
    )


def gap_input(key: str, last: Settings) -> float:
    share = st.number_input(
        "Acceptable gap (%)",
        min_value=0.0,
        max_value=99.0,
        value=100.0 * last.gap,
        step=0.1,
        format="%g",
        key=f"{key}-gap",
        help="Stop as soon as the plan is proved to be this close to the best possible. 0 asks for the best.",
        persist_state="session",
    )
    return share / 100
