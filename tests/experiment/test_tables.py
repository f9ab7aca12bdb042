import csv
import io

import pytest

from mkps.experiment.published import published_tables
from mkps.experiment.report import ExperimentReport
from tests.experiment.examples import failed, record, tables_of


def last_row(table):
    return {heading: cells[-1] for heading, cells in table.texts().items()}


def test_hm_and_ehm_are_laid_out_by_group_and_knapsacks_as_in_the_paper():
    sizes = [("a", "90-110", 5), ("b", "40-60", 10), ("c", "40-60", 5), ("d", "100-120", 5)]
    records = [
        record(name, method, objective, seconds * knapsacks, group=group, knapsacks=knapsacks)
        for name, group, knapsacks in sizes
        for method, objective, seconds in (("hm", 100, 4), ("ehm", 101, 1))
    ]
    columns = tables_of(*records)["hm-ehm-compact-highs"].texts()
    assert columns["Orders"] == ["40-60", "40-60", "40-60", "90-110", "100-120", "all"]
    assert columns["T"] == ["5", "10", "all", "5", "5", "all"]
    assert [cells[2] for cells in columns.values()][2:] == [
        "2",
        "100.00",
        "30",
        "101.00",
        "7.5",
        "-22.5",
        "4",
        "2",
    ]


def test_a_grid_with_other_numbers_of_families_has_rows_for_them():
    assert tables_of(record("a", families=4), record("b", families=8))["seconds"].texts()["m"] == [
        "4",
        "8",
        "all",
    ]


def test_formulations_are_never_averaged_together():
    records = [
        record("a", method, seconds=seconds, formulation=formulation)
        for method in ("hm", "ehm")
        for formulation, seconds in (("compact", 1), ("paper", 50))
    ]
    tables = tables_of(*records)
    assert last_row(tables["hm-ehm-compact-highs"])["HM s"] == "1"
    assert last_row(tables["hm-ehm-paper-highs"])["HM s"] == "50"
    assert tables["methods"].texts()["Method"] == ["HM", "EHM", "HM (paper)", "EHM (paper)"]


def test_means_that_stand_side_by_side_are_over_the_same_instances():
    tables = tables_of(
        record("a", seconds=2), record("a", "ehm"), record("b", seconds=98), failed("b", "ehm")
    )
    assert last_row(tables["hm-ehm-compact-highs"]).items() >= {"N": "1", "HM s": "2"}.items()
    assert last_row(tables["seconds"]).items() >= {"N": "2", "HM": "50", "EHM": "–"}.items()
    assert last_row(tables["methods"]).items() >= {"Runs": "2", "Failed": "1", "Mean s": "1"}.items()


def test_a_run_at_its_limit_marks_every_figure_it_enters_in_every_format():
    late = record("b", seconds=60, stopped_by="time_limit")
    table = tables_of(record("a", seconds=2), record("a", "ehm"), late, record("b", "ehm"))[
        "hm-ehm-compact-highs"
    ]
    marked = [heading for heading, text in last_row(table).items() if text.endswith(" †1")]
    assert marked == ["HM profit", "HM s", "t_Gap", "HM/EHM"]
    assert "| 31 †1 |" in table.markdown() and "hit the time limit" in table.markdown()
    assert r"& 31 \dag{}1 &" in table.latex() and "hit the time limit" in table.latex()
    (row,) = csv.DictReader(io.StringIO(table.csv().decode("utf-8-sig")))
    assert [float(row[heading]) for heading in ("HM s", "HM s †", "EHM s †")] == [31, 1, 0]


def test_the_gap_is_measured_only_from_a_proved_optimum():
    unproved = record("b", "exact", 500, status="feasible", upper_bound=600, stopped_by="time_limit")
    tables = tables_of(record("a", "exact", 200), record("a", "hm", 199), unproved, record("b", "hm", 100))
    assert last_row(tables["gap-to-optimum"]).items() >= {"N": "1", "Exact": "0", "HM": "0.5"}.items()
    assert tables["methods"].texts()["Optimum found"] == ["1 of 1", "0 of 1"]
    assert "gap-to-optimum" not in tables_of(unproved, record("b", "hm", 100))


def test_a_tiny_gap_is_not_rounded_to_zero():
    tables = tables_of(record("a", "exact", 2_000_000), record("a", "hm", 1_999_999))
    assert last_row(tables["gap-to-optimum"])["HM"] == "0.00005"


def test_the_gap_to_the_mip_solver_has_the_papers_sign():
    records = [record("a", "mip", 200), record("a", "hm", 210), record("b", "mip", 0), record("b", "hm", 9)]
    row = last_row(tables_of(*records)["gap-to-mip-highs"])
    assert row.items() >= {"N": "1", "MIP profit": "200.00", "HM": "-5"}.items()
    stopped = tables_of(record("a", "mip", 200, stopped_by="time_limit"), record("a", "hm", 210))
    assert last_row(stopped["gap-to-mip-highs"])["HM"] == "-5 †1"


@pytest.mark.parametrize(
    ("optimal_plan", "ehm", "verdict"),
    [
        ((1, 1), {"objective": 90, "relaxation": 120}, "Kept"),
        ((2, 0), {"objective": 100, "relaxation": 120}, "Kept"),
        ((2, 0), {"objective": 90, "relaxation": 95}, "Cut off"),
        ((2, 0), {"objective": 90, "relaxation": 120}, "Unsettled"),
        ((2, 0), {"objective": 90, "relaxation": 95, "gap_limit": 0.1}, "Unsettled"),
    ],
)
def test_the_limits_are_said_to_cut_off_the_optimum_only_when_that_is_proved(optimal_plan, ehm, verdict):
    runs = (
        record("a", "exact", 100, families_run=optimal_plan),
        record("a", "ehm", family_limits=(1, 1), families_run=(1, 1), **ehm),
    )
    row = last_row(tables_of(*runs)["limits-compact-highs"])
    assert [heading for heading in ("Kept", "Cut off", "Unsettled") if row[heading] == "1"] == [verdict]


def test_a_files_name_stays_text_in_every_format():
    files = ExperimentReport([record(recipe="files", group=r"=a|b_ *c* <i>$5&% \x")]).files()
    assert r"| =a\|b\_ \*c\* \<i\>\$5\&% \\x |" in files["tables.md"].decode()
    latex = r"=a\textbar{}b\_ {*}c{*} \textless{}i\textgreater{}\$5\&\% \textbackslash{}x &"
    assert latex in files["tables.tex"].decode()
    assert "'=a|b_" in files["tables/profit.csv"].decode()


def test_published_figures_come_with_their_caveat_and_only_beside_the_papers_shape():
    assert all(
        "not the published files" in t.note and "machines differ" in t.note for t in published_tables()
    )
    assert last_row(published_tables()[0]).items() >= {"t_Gap": "-1,511.24", "HM/EHM": "5.08"}.items()
    assert "tables/published-hm-ehm.csv" in ExperimentReport([record()]).files()
    assert "tables/published-hm-ehm.csv" not in ExperimentReport([record(recipe="kind=plant seed=0")]).files()


def test_runs_from_different_processors_are_pointed_out():
    assert ExperimentReport([record("a"), record("b")]).cautions() == []
    (caution,) = ExperimentReport([record("a"), record("b", processor="Other CPU")]).cautions()
    assert "different processors" in caution


def test_runs_that_all_failed_still_give_a_report():
    files = ExperimentReport([failed()]).files()
    assert "1 run failed. hm on a: It broke." in files["tables.md"].decode()
