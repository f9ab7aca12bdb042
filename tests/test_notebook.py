"""The Python interface as a pandas user meets it."""

import inspect
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import plotly.graph_objects as go
import pytest

import mkps
from mkps.analysis.attempt import judge
from tests.analysis.cases import book, shop

NOTEBOOK = Path(__file__).parents[1] / "docs" / "example.ipynb"
HOSTILE = "<script>alert(1)</script>"


def test_a_plan_gives_its_orders_loads_and_rejected_orders_as_frames():
    plan = mkps.Plan(shop(), [0, 0, 1, -1, -1])
    assert plan.to_frame()[["knapsack", "order", "profit"]].values.tolist() == [
        ["A", "b1", 50], ["A", "b2", 40], ["B", "n1", 70],
    ]  # fmt: skip
    assert plan.loads.to_frame()["profit"].tolist() == [80, 50]
    assert plan.rejected == (("Nuts", "n2"), ("Pins", "p1"))
    assert plan.rejected.to_frame()["reason"].str.contains("no room").tolist() == [True, False]


def test_loads_still_behave_as_a_tuple():
    loads = mkps.Plan(shop(), [0, 0, 1, -1, -1]).loads
    assert isinstance(loads, tuple)
    assert (loads, repr(loads), hash(loads), json.dumps(loads)) == (
        (10, 8),
        "(10.0, 8.0)",
        hash((10, 8)),
        "[10.0, 8.0]",
    )
    assert pickle.loads(pickle.dumps(loads)).to_frame().equals(loads.to_frame())


def test_an_empty_plan_has_frames_with_columns():
    frame = mkps.Plan(shop(), [-1] * 5).to_frame()
    assert frame.empty
    assert {"knapsack", "family", "order"} <= set(frame)


@pytest.mark.parametrize("instance", [shop(), book().compile()], ids=["loads", "by period"])
def test_a_plan_gives_its_figure(instance):
    figure = mkps.solve(instance).plan.figure()
    assert isinstance(figure, go.Figure)
    assert instance.families[0] in figure.to_json()


def test_everything_shows_in_a_notebook_and_names_stay_text():
    instance = shop(
        name=HOSTILE, knapsacks=[HOSTILE, "B"], families=[HOSTILE, "Nuts", "Pins"], warnings=[HOSTILE]
    )
    result = mkps.solve(instance)
    changed = mkps.what_if(instance, [mkps.TakeOut(HOSTILE)])
    with_names = [
        instance, result, result.plan, result.plan.loads, mkps.capacity_values(instance), mkps.setup_values(instance),
        mkps.difference(result.plan, changed.after.plan), judge(result.plan, result),
        mkps.why_not(instance.replace(capacity=[4, 0]), "Pins"), mkps.Plan(instance, [-1] * 5).rejected,
    ]  # fmt: skip
    others = [changed, mkps.why_not(instance, "Pins"), mkps.sweep(instance), mkps.replan(instance, result)]
    for subject in [*with_names, *others, mkps.walk_through(instance)]:
        assert "<table" in subject._repr_html_()
        assert "<script" not in subject._repr_html_()
    assert all("&lt;script&gt;" in subject._repr_html_() for subject in with_names)


def test_the_analyses_and_their_modules_import_without_pandas_or_numba():
    script = (
        "import sys; from mkps import *; import mkps.analysis.what_if, mkps.analysis.clash;"
        "print(mkps.analysis.what_if.what_if is what_if, {'pandas', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "True set()"


@pytest.mark.parametrize("name", [name for name in mkps.__all__ if inspect.isfunction(getattr(mkps, name))])
def test_a_public_function_documents_each_parameter(name):
    function = getattr(mkps, name)
    documented = re.findall(r"^ +\**(\w+):", inspect.getdoc(function), re.MULTILINE)
    assert set(inspect.signature(function).parameters) <= set(documented)


def test_the_example_notebook_runs_and_every_cell_shows_something():
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, shown = "".join(cell["source"]).splitlines()
            exec("\n".join(statements), names)
            assert hasattr(eval(shown, names), "_repr_html_")
    assert names["result"].status == "optimal"
    assert set(names["methods"].index) == {"hm", "ehm", "exact"}
    assert names["swept"].breakpoints
