import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request

import psutil
import pytest

import mkps
from mkps import Rule, SolverError
from mkps.cli import main, running
from tests.io.shop import LONG, ORDERS, SHOP, with_column

MKPS = [sys.executable, "-m", "mkps"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds shop.csv, and gives its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(LONG, "utf-8")
    return lambda *arguments: (main(arguments), *capsys.readouterr())


def test_solve_prints_the_plan_and_tells_what_it_read_on_stderr(run):
    code, out, err = run("solve", "shop.csv")
    assert code == 0
    assert all(words in out for words in ("Profit 2200.5", "proved optimal", "Rejected:", "Façades"))
    assert err.startswith("Read 4 orders in 2 families, 2 knapsacks")


def test_json_is_alone_on_stdout_and_each_output_is_written(run, tmp_path):
    code, out, _ = run("solve", "shop.csv", "--method", "ehm", "--json", "-o", "a.csv", "--output", "a.json")
    assert (code, json.loads(out)["method"]) == (0, "ehm")
    assert (tmp_path / "a.json").read_text("utf-8") == out
    assert run("check", "shop.csv", "a.csv")[0] == 0


def test_reading_options_reach_the_reader(run, monkeypatch):
    text = with_column(ORDERS.replace("weight", "Xyz"), "qty", "2").replace(",", ";").replace(".", ",")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("cp850"))))
    options = ["--column", "weight=Xyz", "--quantity", "weight", "--decimal", "comma", "--encoding", "cp850"]
    code, out, err = run("solve", "-", *options, "--capacity", "Saw=8", "Mill 2=0", "--json")
    assert (code, json.loads(out)["objective"]) == (0, 1250.5)
    assert "Xyz -> weight" in err


def test_rules_from_flags_are_obeyed_and_saved_by_convert(run):
    flags = ["--pin", "Rails=Mill 2", "--bar", "Façades=Mill 2", "--accept", "NA", "--reject", "Façades=007"]
    assert run("convert", "shop.csv", *flags, "-o", "ruled.csv")[0] == 0
    assert Rule("accept", "Façades", order="NA") in mkps.read("ruled.csv").rules
    assert json.loads(run("solve", "ruled.csv", "--json")[1])["objective"] == 1100 - 80 - 20 - 150
    assert json.loads(run("solve", "ruled.csv", "--json", "--no-file-rules")[1])["objective"] == 2200.5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve none.csv", "no such file"),
        ("solve shop.csv --time-limit 0", "time limit"),
        ("solve shop.csv --output plan.pdf", "must end in"),
        ("solve shop.csv --output shop.csv", "would be lost"),
        ("solve shop.csv --column Hours", "ROLE=HEADER"),
        ("solve shop.csv --capacity Saw=1 2", "either plain values"),
        ("solve shop.csv --capacity lots", '"lots" is not a number'),
        ("solve shop.csv --pin Rails", "FAMILY=KNAPSACK"),
        ("solve shop.csv --pin Rails=Drill", "no knapsack Drill"),
        ("solve shop.csv --accept B9", "no order B9"),
        ("solve shop.csv --accept A1 --reject A1", "accept A1"),
        ("compare shop.csv --methods hm,magic", "no method 'magic'"),
        ("generate --knapsacks 2 --families 2 --orders many", "such as 40-60"),
        ("generate --knapsacks 900 --families 900 --orders 900", "limit"),
        ("app --port 99999", "--port"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, arguments, cause):
    code, out, err = run(*arguments.split())
    assert (code, out) == (2, "")
    assert cause in err.splitlines()[-1]


def test_a_failing_solver_exits_with_3(run, monkeypatch):
    def crash(*_, **__):
        raise SolverError("It crashed.")

    monkeypatch.setattr(running, "solve", crash)
    assert run("solve", "shop.csv")[0] == 3


def test_compare_shows_each_method_and_the_papers_time_gap(run):
    out = run("compare", "shop.csv", "--methods", "hm,ehm,exact")[1]
    assert [line.split()[0] for line in out.splitlines()[:4]] == ["method", "hm", "ehm", "exact"]
    assert "t_Gap" in out and "Each plan is judged by that bound" in out
    assert [result["method"] for result in json.loads(run("compare", "shop.csv", "--json")[1])] == [
        "hm",
        "ehm",
    ]


def test_generate_writes_what_the_library_makes(run):
    assert (
        run(
            *[
                "generate",
                "--knapsacks",
                "2",
                "--families",
                "3",
                "--orders",
                "2-4",
                "--kind",
                "plant",
                "--seed",
                "7",
                "-o",
                "g.csv",
            ]
        )[0]
        == 0
    )
    assert mkps.read("g.csv") == mkps.generate(2, 3, (2, 4), kind="plant", seed=7)


def test_convert_keeps_the_instance(run):
    assert run("convert", "shop.csv", "-o", "a.xlsx")[0] == run("convert", "a.xlsx", "-o", "b.json")[0] == 0
    assert mkps.read("b.json") == SHOP


def test_check_tells_a_poor_plan_from_an_infeasible_one(run, tmp_path):
    (tmp_path / "poor.csv").write_text("order,line\nA1,Saw\n")
    (tmp_path / "full.csv").write_text("order,line\n007,Mill 2\nNA,Mill 2\n")
    code, out, _ = run("check", "shop.csv", "poor.csv")
    assert (code, "leaves 1050" in out) == (0, True)
    code, out, _ = run("check", "shop.csv", "full.csv", "--json")
    assert (code, json.loads(out)["broken"][0][:30]) == (1, "Mill 2 is over capacity by 2.5")


def test_reading_a_file_from_the_command_line_loads_no_heavy_library(run):
    script = (
        "import sys, mkps.cli; mkps.cli.main(['convert', 'shop.csv', '-o', 'a.json']); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "mkps.io.read.load" in loaded
    assert not {"streamlit", "plotly", "pandas", "numba", "pulp"} & set(loaded)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_best_plan_so_far(tmp_path):
    mkps.write(mkps.generate(5, 14, (40, 60), seed=1), tmp_path / "hard.json")
    command = [*MKPS, "solve", tmp_path / "hard.json", "--method", "mip", "--time-limit", "300", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stderr.readline()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
    assert (process.returncode, result["stopped_by"]) == (0, "cancelled")
    assert 0 < result["objective"] <= result["upper_bound"]


def test_app_serves_from_any_folder_on_localhost_only_and_stops_though_its_pipe_is_closed(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = os.environ | {"MKPS_HOME": str(tmp_path)}
    command = [*MKPS, "app", "--port", str(port), "--no-browser"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert any(str(port) in line for line in process.stdout)
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(f"http://localhost:{port}/_stcore/health").status == 200
            listening = [
                c.laddr.ip for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"
            ]
            assert listening and set(listening) <= {"127.0.0.1", "::1"}
            process.stdout.close()
            process.terminate()
            assert process.wait(30) == 0
        finally:
            process.kill()
