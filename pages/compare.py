"""Run several methods on the current data, and set their results side by side."""

from dataclasses import replace

import streamlit as st

from mkps.charts.compare import COMPARISON_CHARTS
from mkps.dashboard.compare import view
from mkps.dashboard.components import settings_form, solving
from mkps.dashboard.components.side_by_side import pick_two, show_differences, show_loads
from mkps.dashboard.components.widgets import show_chart
from mkps.dashboard.runtime.session import workspace
from mkps.methods.registry import METHODS, method_name
from mkps.methods.settings import FORMULATIONS, Settings

space = workspace()
st.title("Compare")
st.caption("Several methods on the same data, run one after the other so that their times are fair.")

asked = space.asked_to_compare
last_methods, last_formulation = view.form_of(asked)
last = asked[0] if asked else replace(space.settings, gap=0.0)
with st.container(horizontal=True, vertical_alignment="bottom"):
    methods = st.pills(
        "Methods",
        sorted(METHODS, key=lambda method: not METHODS[method].takes_formulation),
        selection_mode="multi",
        default=last_methods,
        format_func=method_name,
        key="compare-methods",
        help=settings_form.METHODS_HELP,
        persist_state="session",
    )
    formulation = st.segmented_control(
        "Formulation",
        [*FORMULATIONS, "both"],
        default=last_formulation,
        required=True,
        format_func=str.capitalize,
        key="compare-formulation",
        help=settings_form.FORMULATION_HELP,
        persist_state="session",
    )
with st.container(horizontal=True, vertical_alignment="bottom"):
    time_limit = settings_form.time_limit_input("compare", last, "Seconds for each method")
    with st.popover("More options"):
        solver = settings_form.solver_input("compare", last, methods)
        gap = settings_form.gap_input("compare", last)
    if st.button("Compare", type="primary", icon=":material/play_arrow:", disabled=not methods):
        shared = Settings(time_limit=time_limit, gap=gap, solver=solver)
        solving.start_comparison(view.entries(methods, formulation, shared))

if solving.show_job(solving.COMPARISON):
    st.caption("You can leave this page: the methods run on. Stop keeps what they have found so far.")
    st.stop()
runs = space.comparison
results = view.named(runs)
if not results:
    st.info("Choose the methods and press **Compare**.", icon=":material/info:")
    st.markdown(settings_form.METHODS_HELP)
    st.stop()

view.show_settings(runs, space.asked_to_compare)
view.show_summary(results)
view.show_time_gaps(results)

tabs = st.tabs([title for title, _, _ in COMPARISON_CHARTS], key="compare-tab", on_change="rerun")
for tab, (title, explanation, chart) in zip(tabs, COMPARISON_CHARTS, strict=True):
    if tab.open:
        with tab:
            st.caption(explanation)
            show_chart(chart(results), title)

st.subheader("The plans side by side", anchor=False)
names = pick_two(list(results), "compare") if len(results) > 1 else tuple(results)
show_loads({name: results[name].plan for name in names}, "compared")
if len(names) == 2:
    show_differences(results[names[0]].plan, results[names[1]].plan, (names[0], names[1]))
