"""The recipe for adding a method in docs/architecture.md: one function, and one line in the registry."""

import json
import runpy

import pytest

from mkps import solve, write
from mkps.cli import main
from mkps.dashboard.runtime import pool
from mkps.methods.registry import METHODS
from tests.dashboard.driving import labelled, press, settle, space_of, texts, visit
from tests.dashboard.examples import shop

FUNCTION = "def mine(run):\n    run.details['mine'] = True\n"
LINE = """
from mkps.methods.registry import METHODS, Method
METHODS["mine"] = Method("Mine", "Keeps the first plan", "my_method:mine")
"""


@pytest.fixture(autouse=True)
def added_method(tmp_path, monkeypatch):
    (tmp_path / "my_method.py").write_text(FUNCTION)
    (tmp_path / "sitecustomize.py").write_text(LINE)  # which a new worker process runs too
    monkeypatch.syspath_prepend(tmp_path)
    runpy.run_path(str(tmp_path / "sitecustomize.py"))
    yield
    del METHODS["mine"]


def test_solve_and_the_command_line_take_it(tmp_path, capsys):
    assert solve(shop(), "mine").details["mine"]
    write(shop(), tmp_path / "shop.json")
    assert main(["solve", str(tmp_path / "shop.json"), "--method", "mine", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["details"]["mine"]


def test_the_plan_and_compare_pages_take_it(app, monkeypatch):
    fresh = pool.Pool(1, prepare=int)
    monkeypatch.setattr(pool, "_pools", lambda: (fresh, fresh))
    space_of(app).set_instance(shop())
    labelled(settle(app).selectbox, "Method").select("mine")
    assert "(Mine, " in texts(press(app, "Solve"))
    assert space_of(app).result.details["mine"]
    labelled(visit(app, "compare").pills, "Methods").set_value(["mine"])
    assert list(press(app, "Compare").dataframe[0].value["Method"]) == ["Mine"]
