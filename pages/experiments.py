"""Run methods over many instances, as the paper does, and read the tables and charts."""

import streamlit as st

from mkps.dashboard import experiment_jobs
from mkps.dashboard.experiment_form import new_experiment
from mkps.dashboard.experiment_shelf import Shelf
from mkps.dashboard.experiment_view import show_experiment, show_progress, show_published
from mkps.dashboard.session import workspace

st.title("Experiments")
st.caption("Judge the methods over many instances: the paper's grid, a grid of your own, or your files.")

shelf = Shelf(workspace().folder)
experiments = {experiment.folder.name: experiment for experiment in shelf.experiments()}

# A new key folds the form away each time it has been used.
with st.expander(
    "New experiment", expanded=not experiments, key=f"new-experiment-{max(experiments, default='')}"
):
    if new := new_experiment(shelf):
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
if background := experiment_jobs.running(shelf.folder):
    show_progress(background, shown=background.experiment == experiments[shown])
show_experiment(experiments[shown], background)
