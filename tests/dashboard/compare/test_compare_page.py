from dataclasses import replace

import pytest

from mkps.dashboard.runtime import session
from mkps.dashboard.runtime.state import SavedRun
from mkps.io.samples import load_sample
from mkps.methods.settings import Settings
from tests.dashboard.driving import labelled, open_app, press, settle, space_of, texts, visit
from tests.dashboard.examples import result_for, shop, small_book


def test_hm_and_ehm_stand_side_by_side_with_their_differences(app):
    space_of(app).set_instance(load_sample("hm-vs-ehm"))
    press(visit(app, "compare"), "Compare")
    table = app.dataframe[0].value.set_index("Method")
    assert list(table.index) == ["HM", "EHM", "Exact"]
    assert table["Profit"]["HM"] != table["Profit"]["EHM"]
    assert table["Outcome"]["Exact"] == "Proved optimal"
    assert len(app.get("plotly_chart")) == 1 + 2
    assert "t_Gap" in texts(app) and "than **HM**. Orders: " in texts(app)


@pytest.mark.parametrize("title", ["Time by phase", "Progress over time"])
def test_each_chart_has_a_tab(app, title):
    space_of(app).set_instance(shop())
    press(visit(app, "compare"), "Compare").session_state["compare-tab"] = title
    assert '"EHM"' in labelled(settle(app).tabs, title).get("plotly_chart")[0].proto.spec


def test_both_formulations_run_and_each_has_its_time_gap(app):
    space_of(app).set_instance(shop())
    labelled(visit(app, "compare").segmented_control, "Formulation").set_value("both")
    press(app, "Compare")
    assert list(app.dataframe[0].value["Method"]) == ["HM", "EHM", "HM (paper)", "EHM (paper)", "Exact"]
    assert [run.result.details.get("formulation") for run in space_of(app).comparison[1:3]] == [
        "compact",
        "paper",
    ]
    assert texts(app).count("t_Gap") == 2


def test_a_comparison_is_not_shown_once_the_data_has_changed(app):
    space_of(app).set_instance(shop())
    assert press(visit(app, "compare"), "Compare").dataframe
    space_of(app).set_instance(shop(capacity=[1, 1]))
    assert not settle(app).dataframe


def test_each_plan_is_judged_by_the_best_bound_and_a_methods_own_is_shown_as_that(app):
    space_of(app).set_instance(load_sample("limits-help"))  # EHM finds the optimum, 90, and proves only 95
    table = press(visit(app, "compare"), "Compare").dataframe[0].value.set_index("Method")
    assert list(table["Gap"]) == ["4.4%", "0%", "0%"]
    assert list(table["Outcome"]) == ["Not optimal", "Proved optimal, by Exact", "Proved optimal"]
    assert list(table["Its own bound"]) == ["92", "95", "90"]
    assert "No plan earns more than 90, as Exact proved." in texts(app)


@pytest.mark.parametrize(
    ("choices", "columns"),
    [
        ({}, ["Profit"]),
        ({"margins": False}, ["Work placed", "Cost"]),
        ({"margins": False, "accept_all": True}, ["Cost"]),
    ],
)
def test_an_order_book_is_compared_in_the_terms_of_its_goal(app, choices, columns):
    space_of(app).set_instance(small_book(**choices))
    table = press(visit(app, "compare"), "Compare").dataframe[0].value.set_index("Method")
    assert list(table.columns[: len(columns)]) == columns
    assert table["Outcome"]["Exact"] == "Proved optimal"
    assert "-" not in table.to_string()


def test_a_saved_comparison_shows_its_settings_and_what_stop_skipped(app):
    space = space_of(app)
    space.set_instance(shop())
    asked = [Settings(method, 7, 0.02, formulation="paper") for method in ("hm", "ehm", "mip")]
    stopped = replace(result_for(shop(), method="hm"), stopped_by="cancelled")
    space.set_comparison([SavedRun(stopped, asked[0])], asked)
    session._open.clear()
    later = visit(open_app(space.token), "compare")
    assert "at most 7 s for each method, an acceptable gap of 2%" in texts(later)
    assert "and the paper formulation" in texts(later)
    assert "Stop skipped EHM (paper), MIP." in texts(later)
    assert labelled(later.number_input, "Seconds for each method").value == 7
    assert list(press(later, "Compare").dataframe[0].value["Method"]) == ["HM (paper)", "EHM (paper)", "MIP"]
    assert "skipped" not in texts(later)
