"""Keep plans and schedules under a name, and compare them."""

import streamlit as st

from mkps.analysis.phrases import luck_text
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.side_by_side import pick_two, show_differences, show_loads
from mkps.dashboard.components.solving import result_or_offer
from mkps.dashboard.components.widgets import plan_metrics, show_warnings
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.state import SavedRun
from mkps.dashboard.scenarios.view import save_form, show_scenario
from mkps.dashboard.schedule.comparing import show_side_by_side

space = workspace()
st.title("Scenarios")
st.caption(
    "A scenario is data, rules and their plan or schedule under a name. Save one before you change anything."
)

schedule = space.schedule
if schedule and not schedule.is_for(space.instance):
    schedule = None
result = space.result if schedule else result_or_offer()
if result and schedule:
    what = st.radio("Save", ["The schedule", "The plan"], horizontal=True, label_visibility="collapsed")
    save_form(result if what == "The plan" else schedule)
elif to_save := result or schedule:
    save_form(to_save)

st.subheader("Saved", anchor=False)
results = {name: run.result for name, run in space.scenarios.items() if isinstance(run, SavedRun)}
for name, run in space.scenarios.items():
    show_scenario(name, run)
if not space.scenarios:
    st.markdown("None yet. Save this plan, change the data or a rule, solve again, and compare the two here.")
show_side_by_side(schedule)

if result is not None and all(saved.plan != result.plan for saved in results.values()):
    results.setdefault("The current plan", result)
plans = {name: each.plan for name, each in results.items()}
if len(plans) > 1:
    st.subheader("Side by side", anchor=False)
    first, second = pick_two(list(plans), "scenarios")
    st.caption(f"The figures are those of {plain(second)}, with their change from {plain(first)}.")
    plan_metrics(plans[second], against=plans[first])
    if luck := luck_text(results[first], results[second]):
        st.info(luck, icon=":material/straighten:")
    show_warnings(plans[second].instance)
    show_differences(plans[first], plans[second], (first, second))
    show_loads({name: plans[name] for name in (first, second)}, "scenarios")
