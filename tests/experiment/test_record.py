import csv
import io
import random
from pathlib import Path

import pytest

from mkps import InputError
from mkps.experiment.record import one_line, read_records, to_csv, to_lines
from mkps.experiment.report import ExperimentReport
from tests.experiment.examples import failed, record

VERSION_1 = Path(__file__).parent / "fixtures" / "runs-v1.csv"
HEADER = to_csv([])


def test_a_file_of_version_1_is_read_and_written_back_unchanged():
    records = read_records(VERSION_1.read_bytes(), "runs.csv")
    assert [r.key for r in records[:2]] == [
        ("T2-m4-n2to3-r1", "hm", "compact", "highs"),
        ("T2-m4-n2to3-r1", "ehm", "compact", "highs"),
    ]
    assert to_csv(records) == VERSION_1.read_bytes()


def test_a_file_of_version_2_keeps_each_runs_goal_and_warnings_beside_the_tables():
    data = VERSION_1.with_name("runs-v2.csv").read_bytes()
    records = read_records(data, "runs.csv")
    assert ([r.goal for r in records], to_csv(records)) == (["profit", "profit", "work"], data)
    text = ExperimentReport(records).markdown()
    assert all(words in text for words in ("Column Tool is not", "no margins in book", "Mean objective"))
    assert "Mean profit" not in text


def test_any_name_and_number_come_back_as_written():
    rng = random.Random(0)
    for _ in range(200):
        name = "".join(rng.choices("'=+-@\",a \n\té\u2028😀", k=rng.randint(0, 6)))
        objective = rng.uniform(-1, 1e-15) * 10.0 ** rng.randint(-20, 18)
        records = [record(one_line(name), objective=objective, family_limits=(1, 0, 2)), failed(method="ehm")]
        assert read_records(to_csv(records), "runs.csv") == records


def test_a_plain_csv_reader_finds_the_promised_columns_and_no_formula():
    text = (HEADER + to_lines([record("=1+1", objective=-2.5)])).decode()
    (row,) = csv.DictReader(io.StringIO(text))
    promised = [row[c] for c in ("instance", "method", "status", "objective", "upper_bound", "seconds")]
    assert promised == ["'=1+1", "hm", "feasible", "-2.5", "1000", "1"]


def test_a_last_line_cut_at_any_byte_costs_at_most_that_run():
    first, last = record("a"), record('Façade, "B"')
    line = to_lines([last])
    for length in range(len(line)):
        kept = read_records(HEADER + to_lines([first]) + line[:length], "runs.csv")
        assert kept[0] == first
        assert [(r.key, r.objective, r.seconds) for r in kept[1:]] in ([], [(last.key, 100, 1)])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (to_lines([record("b", version=3)]), "line 3: its format is version '3'"),
        (to_lines([record("b", version=2)]), "line 3: there is no column goal"),
        (to_lines([record("b", seconds="soon")]), "line 3: seconds is 'soon'"),
        (to_lines([record("b", seconds=float("nan"))]), "line 3: seconds is 'nan'"),
        (to_lines([record("b", seconds=None)]), "line 3: seconds is empty"),
        (to_lines([record("b", "tabu")]), "line 3: method is 'tabu'"),
        (to_lines([record("b", status="optimal")]), "line 3: its status is optimal, but"),
        (to_lines([record("b", time_limit=5.0)]), "line 3: its time_limit differs"),
        (to_lines([record("a")]), "line 3: this run of a is there twice"),
        (to_lines([record("b", solver="../x")]), "line 3: solver is '../x'"),
        (b"1,b,hm\n", "line 3: it has 3 cells"),
    ],
)
def test_a_damaged_row_is_refused_with_its_line(line, message):
    with pytest.raises(InputError, match=message):
        read_records(HEADER + to_lines([record("a")]) + line, "runs.csv")


def test_another_kind_of_file_is_refused():
    with pytest.raises(InputError, match="is not the runs"):
        read_records(b"order,family,weight\nA,B,1\n", "orders.csv")


@pytest.mark.parametrize("seed", range(12))
def test_an_edited_cell_gives_a_report_or_an_input_error(seed):
    rng = random.Random(seed)
    line, column = rng.randint(1, 3), rng.randint(0, 27)
    text = rng.choice(["", "0", "-1", "1e18", "x", "1 2 3", "failed"])
    rows = list(csv.reader(VERSION_1.read_text("utf-8").splitlines()))
    rows[line][column] = text
    edited = io.StringIO()
    csv.writer(edited).writerows(rows)
    try:
        records = read_records(edited.getvalue().encode(), "runs.csv")
    except InputError as error:
        assert "runs.csv, line" in str(error)
    else:
        report = ExperimentReport(records)
        assert report.charts
        assert "The methods at a glance" in report.markdown()
