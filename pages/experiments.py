"""Run methods over many instances, as the paper does, and read the tables and charts."""

import streamlit as st

from mkps.dashboard.experiments import jobs
from mkps.dashboard.experiments.form import new_experiment
from mkps.dashboard.experiments.store import ExperimentStore
from mkps.dashboard.experiments.view import show_experiment, show_progress, show_published
from mkps.dashboard.runtime.session import workspace

st.title("Experiments")
st.caption("Judge the methods over many instances: the paper's grid, a grid of your own, or your files.")

store = ExperimentStore(workspace().folder)
experiments = {experiment.folder.name: experiment for experiment in store.experiments()}

# A new key folds the form away each time it has been used.
with st.expander(
    "New experiment", expanded=not experiments, key=f"new-experiment-{max(experiments, default='')}"
):
    if new := new_experiment(store):
        st.session_state["experiment-shown"] = new.folder.name
        st.rerun()

if not experiments:
    show_published()
    st.stop()

shown = st.selectbox(
    "Experiment",
    experiments,
    format_func=lambda name: experiments[name].title,
    key="experiment-shown",
    persist_state="session",
)
if background := jobs.running(store.folder):
    show_progress(background, shown=background.experiment == experiments[shown])
show_experiment(experiments[shown], background)
