"""Scripts and links written against the docs of release 1.0 (commit 662d882) keep working."""

import csv
import io
import json
import shlex
import subprocess
import sys

import pytest
from streamlit.web import cli as streamlit_cli

from mkps.cli import main
from mkps.process.resources import ROOT

FACTORY, TEACHING = "sample_instances/factory.csv", "sample_instances/teaching.csv"
RUN_COLUMNS = """version instance method formulation solver status stopped_by objective upper_bound gap seconds
relaxation family_limits families_run knapsacks families orders group replicate seed recipe fingerprint
time_limit gap_limit jobs processor libraries finished error"""


@pytest.fixture
def run(clone, capsys):
    """Run a command line, check its exit code, and give its stdout."""

    def run(line, code=0):
        found, (out, err) = main(shlex.split(line)), capsys.readouterr()
        assert found == code, err
        return out

    return run


def test_python_m_is_the_command():
    out = subprocess.check_output([sys.executable, "-m", "mkps", "--help"], text=True)
    assert all(
        name in out for name in ("solve", "compare", "check", "convert", "generate", "experiment", "app")
    )


def test_solve_and_check(run, clone):
    outputs = " ".join(f"--output plan.{suffix}" for suffix in ("csv", "xlsx", "json", "html"))
    settings = "--time-limit 30 --gap 0 --solver highs --formulation paper"
    assert json.loads(run(f"solve {TEACHING} --method ehm {settings} --json"))["method"] == "ehm"
    best = json.loads(run(f"solve {TEACHING} --json --verbose {outputs}"))["objective"]
    for suffix in ("csv", "xlsx", "json"):
        verdict = json.loads(run(f"check {TEACHING} plan.{suffix} --time-limit 10 --json"))
        wanted = {
            "feasible": True,
            "broken": [],
            "objective": best,
            "best_objective": best,
            "upper_bound": best,
        }
        assert verdict.items() >= wanted.items()
    run(f"check {TEACHING} plan.csv --capacity 1", code=1)
    run("solve missing.csv", code=2)


def test_rules_and_capacities(run):
    flags = '--capacity "Moulder 3=40" --pin "Scoops=Moulder 1" --accept SO-4156 --bar "Crates=Moulder 2"'
    run(f"convert {FACTORY} {flags} --output ruled.xlsx")
    assert json.loads(run("solve ruled.xlsx --json"))["objective"] == 15411
    assert json.loads(run(f"solve {FACTORY} --json"))["objective"] == 18320
    run("solve ruled.xlsx --reject SO-4156", code=2)
    run("solve ruled.xlsx --reject SO-4156 --no-file-rules")
    run(f"solve {TEACHING} --accept Bread=Rolls --reject Bread=Baguettes")
    run("solve ruled.xlsx --sheet Orders --capacity 40")


def test_reading_options_and_standard_input(run, monkeypatch):
    text = "order;family;Std. load;profit;qty\nŽ1;Caps;1,500;10;2\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("cp1250"))))
    flags = '--column "weight=Std. load" --decimal comma --quantity both --encoding cp1250'
    result = json.loads(run(f'solve - {flags} --capacity "Line A=3" --json'))
    assert (result["objective"], result["plan"][0]["order"]) == (20, "Ž1")


def test_compare(run):
    settings = "--time-limit 30 --gap 0 --solver highs --formulation compact"
    results = json.loads(run(f"compare {TEACHING} --methods hm,ehm,exact {settings} --json"))
    assert [result["method"] for result in results] == ["hm", "ehm", "exact"]
    assert "t_Gap" in run(f"compare {TEACHING} --methods hm,ehm")


def test_generate_and_convert(run, clone):
    line = "generate --knapsacks 3 --families 6 --orders 2-5 --kind plant --seed 7 --profits weak"
    line += " --setup-cost 0.1 --setup-weight 0.3 --tightness 0.6"
    run(f"{line} --output plant.json")
    assert run(line) == (clone / "plant.json").read_text("utf-8")
    assert json.loads(run("solve plant.json --json"))["instance"].startswith("9a8714c1aafccd35")
    for suffix in ("json", "csv", "xlsx", "lp", "mps"):
        run(f"convert plant.json --output copy.{suffix}")
        assert (clone / f"copy.{suffix}").stat().st_size


def test_experiment(run, clone):
    line = "experiment --knapsacks 2 --families 3 --orders 2-3 --replicates 1 --seed 1 --kind plant"
    line += " --profits weak --setup-cost 0.1 --setup-weight 0.3 --tightness 0.6 --methods hm,ehm,mip,exact"
    line += " --formulations compact --solvers highs --time-limit 30 --gap 0 --jobs 1 --retry-failed"
    assert "|" in run(f"{line} --output out")
    with (clone / "out/runs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[0].keys() >= set(RUN_COLUMNS.split())
    assert {(row["version"], row["instance"], row["fingerprint"][:16]) for row in rows} == {
        ("1", "T2-m3-n2to3-r1", "c1e677496ca7538f")
    }
    tables = ["methods", "hm-ehm-*", "profit", "seconds", "gap-to-mip-*", "gap-to-optimum", "limits-*"]
    for name in ["tables.md", "tables.tex", "charts.html", *(f"tables/{table}.csv" for table in tables)]:
        assert list((clone / "out").glob(name)), name
    run("experiment --suite paper --knapsacks 7 --scheduler tcp://127.0.0.1:8786 --output other", code=2)


def test_app(run, monkeypatch):
    started = []
    monkeypatch.setattr(streamlit_cli.main, "main", lambda arguments, **_: started.extend(arguments))
    run("app --port 8600 --address 127.0.0.1 --no-browser")
    assert set(started) >= {"--server.port=8600", "--server.address=127.0.0.1", "--server.headless=true"}


@pytest.mark.parametrize("route", ["data", "plan", "what_if", "compare", "scenarios", "learn", "experiments"])
def test_the_pages_keep_their_routes(route):
    """Streamlit takes a page's route from the name of its script."""
    assert (ROOT / "pages" / f"{route}.py").is_file()
