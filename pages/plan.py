import streamlit as st

from mkps.charts.plan import PLAN_CHARTS
from mkps.dashboard import solving
from mkps.dashboard.widgets import plan_metrics, show_chart, show_verdict

st.title("Plan")
result = solving.require_result()
plan_metrics(result.plan)
show_verdict(result)
for title, explanation, chart in PLAN_CHARTS:
    st.subheader(title)
    st.caption(explanation)
    show_chart(chart(result.plan), title)
