import re
import signal
import subprocess
import sys

import pytest

import mkps
from mkps.cli import main
from mkps.experiment.folder import saved_records
from tests.experiment.examples import PATIENCE, impossible, wait_until
from tests.experiment.processes import SLOW, experiment, solvers_under, wait_until_gone
from tests.oracle import brute_force

SMALL = ["--knapsacks=2", "--families=3", "--orders=1-3", "--kind=plant", "--replicates=2", "--jobs=1"]
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def run(output, *arguments):
    return main(["experiment", *map(str, arguments), "--output", str(output)])


def test_a_grid_gives_true_rows_tables_and_charts_and_a_second_call_only_adds(tmp_path, capsys):
    assert run(tmp_path, *SMALL, "--methods=hm,ehm") == 0
    first = saved_records(tmp_path)
    assert run(tmp_path, *SMALL, "--methods=hm,ehm,exact") == 0
    records = saved_records(tmp_path)
    assert (len(first), len(records), records[:4]) == (4, 6, first)
    for record in records:
        instance = mkps.generate(2, 3, (1, 3), kind="plant", seed=record.seed)
        assert record.fingerprint == instance.fingerprint
        assert record.objective <= brute_force(instance) <= record.upper_bound
        assert record.processor and "highspy" in record.libraries and record.jobs == 1
    assert [record.status for record in records[4:]] == ["optimal", "optimal"]
    out, err = capsys.readouterr()
    assert "### HM against EHM" in out and "6 of 6 runs" in err
    assert out.endswith((tmp_path / "tables.md").read_text("utf-8"))
    written = {file.name for file in tmp_path.rglob("*")}
    assert written >= {"tables.tex", "charts.html", "gap-to-optimum.csv", "limits-compact-highs.csv"}

    assert run(tmp_path, *SMALL, "--time-limit=5") == 2
    assert "time limit: 60.0 then, 5.0 now" in capsys.readouterr().err
    assert saved_records(tmp_path) == records


def test_a_failed_run_is_recorded_and_the_other_files_are_solved(tmp_path, capsys):
    (tmp_path / "in").mkdir()
    mkps.write(impossible(), tmp_path / "in" / "a.json")
    mkps.write(mkps.generate(2, 3, (1, 3), kind="plant"), tmp_path / "in" / "b.csv")
    assert run(tmp_path / "out", tmp_path / "in", "--methods=hm", "--replicates=2", "--jobs=1") == 0
    a, b, _, again = saved_records(tmp_path / "out")
    assert (again.instance, again.objective) == ("b//2", b.objective)
    assert (a.instance, a.failed, b.instance, b.failed) == ("a", True, "b", False)
    assert "Huge" in a.error
    out, err = capsys.readouterr()
    assert "| b | 2 |" in out and "2 of 4 runs failed" in err
    assert run(tmp_path / "none", tmp_path / "in" / "a.json", "--methods=hm") == 3


def test_generated_order_books_are_solved_and_a_files_warnings_stay_with_its_runs(tmp_path, capsys):
    grid = ["--knapsacks=2", "--periods=2", "--families=2", "--orders=2-3", "--replicates=1", "--tightness=2"]
    assert run(tmp_path / "grid", *grid, "--methods=exact") == 0
    (record,) = saved_records(tmp_path / "grid")
    book = mkps.generate(2, 2, (2, 3), periods=2, tightness=2, seed=record.seed)
    assert (record.version, record.fingerprint, record.objective) == (1, book.fingerprint, brute_force(book))
    assert record.families_run == tuple(mkps.solve(book).plan.setups.sum(axis=0))

    mkps.write(book.replace(warnings=["Column Tool is not respected."]), tmp_path / "book.json")
    assert run(tmp_path / "file", tmp_path / "book.json", "--methods=exact") == 0
    assert "Column Tool is not respected." in (tmp_path / "file/tables.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Say what to run on"),
        (["--knapsacks=3"], "Say what to run on"),
        (["--suite=paper", "--knapsacks=7"], "has --knapsacks 5,10,15,20, not 7"),
        (["--suite=paper", "--tightness=0.3"], "would not have the paper's shape"),
        (["--suite=paper", "--methods=hm,tabu"], "no method 'tabu'"),
        (["--suite=paper", "--solvers=none"], "no solver 'none'"),
        (["--suite=paper", "--jobs=0"], "--jobs must be 1 or more"),
        (["--suite=paper", "a.json"], "cannot be given with files"),
        (["missing-1.json", "missing-2.json"], "missing-2.json"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, capsys, arguments, message):
    assert run(tmp_path / "out", *arguments) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@needs_signals
def test_after_ctrl_c_and_then_a_crash_it_goes_on_and_leaves_no_process(tmp_path):
    arguments = [*SLOW, "--replicates=4", "--time-limit=0.5", "--jobs=1"]
    saved = []
    for ending, code in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        with experiment(tmp_path, *arguments) as process:
            wait_until(lambda known=saved: len(saved_records(tmp_path)) > len(known))
            solvers = solvers_under(process.pid)
            process.send_signal(ending)
            _, err = process.communicate(timeout=PATIENCE)
        assert process.returncode == code and "Traceback" not in err
        wait_until_gone(solvers)
        saved = saved_records(tmp_path)
    assert (tmp_path / "tables.md").exists() and len(saved) < 4

    assert run(tmp_path, *arguments) == 0
    records = saved_records(tmp_path)
    assert records[: len(saved)] == saved
    assert [(r.replicate, r.stopped_by) for r in records] == [(n, "time_limit") for n in (1, 2, 3, 4)]


@needs_signals
def test_a_solver_that_crashes_fails_one_run_which_can_be_retried_with_a_bar(tmp_path, capsys, monkeypatch):
    arguments = [*SLOW, "--replicates=2", "--time-limit=0.2", "--jobs=1"]
    with experiment(tmp_path, *arguments) as process:
        wait_until(lambda: solvers_under(process.pid))[0].kill()
        process.communicate(timeout=PATIENCE)
    crashed, finished = saved_records(tmp_path)
    assert "crashed" in crashed.error and not finished.failed

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert run(tmp_path, *arguments, "--retry-failed") == 0
    assert re.search(r"\r 50% \|.+\| 1 of 2 runs, about \d+ s left", capsys.readouterr().err)
    assert [(r.replicate, r.failed) for r in saved_records(tmp_path)] == [(2, False), (1, False)]


def test_importing_the_command_loads_no_heavy_library():
    heavy = "{'pandas', 'plotly', 'pulp', 'numba', 'distributed', 'tqdm', 'filelock', 'streamlit'}"
    code = f"import sys, mkps.cli.experiment; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
