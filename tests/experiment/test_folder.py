from pathlib import Path

import pytest

from mkps import InputError, generate
from mkps.cli import main
from mkps.experiment.design import Design
from mkps.experiment.folder import open_folder, saved_records
from tests.experiment.examples import failed, record_of, small_design


def save(path, design, count=None):
    with open_folder(path) as folder:
        for run in folder.resume(design.runs())[:count]:
            folder.add(record_of(run, fingerprint=run.case.instance().fingerprint))


def left(path, design, **options):
    with open_folder(path) as folder:
        return [run.key[:2] for run in folder.resume(design.runs(), **options)]


def test_only_what_is_missing_is_left_to_do(tmp_path):
    save(tmp_path, small_design(), 3)
    assert left(tmp_path, small_design()) == [("T2-m4-n2to3-r2", "ehm")]
    assert left(tmp_path, small_design(["hm", "exact"], replicates=1)) == [("T2-m4-n2to3-r1", "exact")]
    assert len(left(tmp_path, small_design(formulations=["paper"]))) == 4


def test_a_half_written_row_is_done_again_and_does_not_spoil_the_next(tmp_path):
    save(tmp_path, small_design(), 2)
    file = tmp_path / "runs.csv"
    file.write_bytes(file.read_bytes()[:-90] + b"\0" * 30)
    assert len(left(tmp_path, small_design())) == 3
    save(tmp_path, small_design())
    assert [r.key for r in saved_records(tmp_path)] == [run.key for run in small_design().runs()]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (small_design(time_limit=5), "time limit: 60.0 then, 5.0 now"),
        (small_design(gap=0.01), "gap: 0.0 then, 0.01 now"),
        (small_design(seed=1), "kind=plant seed=0 then, kind=plant seed=1 now"),
        (Design({"mine": generate(2, 2, (1, 2))}, ["hm"]), "then, files now"),
    ],
)
def test_changed_settings_are_refused_and_change_nothing(tmp_path, changed, message):
    save(tmp_path, small_design(), 1)
    before = (tmp_path / "runs.csv").read_bytes()
    with pytest.raises(InputError, match=message):
        left(tmp_path, changed, retry_failed=True)
    assert (tmp_path / "runs.csv").read_bytes() == before


def test_a_file_whose_data_changed_is_refused(tmp_path):
    save(tmp_path, Design({"week": generate(2, 2, (1, 2), seed=1)}, ["hm"]))
    with pytest.raises(InputError, match="the data of week has changed"):
        left(tmp_path, Design({"week": generate(2, 2, (1, 2), seed=2)}, ["hm", "ehm"]))


def test_a_failed_run_is_done_again_only_when_asked(tmp_path):
    design = small_design(["hm"], replicates=1)
    with open_folder(tmp_path) as folder:
        folder.add(record_of(folder.resume(design.runs())[0], failed))
    assert left(tmp_path, design) == []
    assert len(left(tmp_path, design, retry_failed=True)) == 1
    assert saved_records(tmp_path) == []


def test_a_column_that_the_user_added_is_not_written_over(tmp_path):
    save(tmp_path, small_design(), 1)
    file = tmp_path / "runs.csv"
    file.write_bytes(edited := file.read_bytes().replace(b"\n", b",note\n"))
    with pytest.raises(InputError, match=r"columns of .* were changed"):
        left(tmp_path, small_design())
    assert file.read_bytes() == edited


def test_runs_of_version_1_are_kept_when_one_of_version_2_is_added(tmp_path):
    save(tmp_path, small_design(), 1)
    with open_folder(tmp_path) as folder:
        second, third, _ = folder.resume(small_design().runs())
        folder.add(record_of(second, version=2, warnings="A column is not respected."))
        folder.add(record_of(third))
    assert saved_records(tmp_path) == folder.records
    assert len(left(tmp_path, small_design())) == 1


@pytest.fixture
def open_in_excel(monkeypatch):
    """The names of files that can be read, and neither written nor replaced, as on Windows."""
    names, open_file, replace = set(), Path.open, Path.replace

    def check(path, is_writing=True):
        if is_writing and path.name in names:
            raise PermissionError(13, "Permission denied")
        return path

    monkeypatch.setattr(
        Path, "open", lambda path, mode="r", **kw: open_file(check(path, mode[0] != "r"), mode, **kw)
    )
    monkeypatch.setattr(Path, "replace", lambda path, target: replace(path, check(target)))
    return names


def test_no_run_is_lost_while_runs_csv_is_open_in_excel(tmp_path, open_in_excel):
    design = small_design(replicates=3)
    save(tmp_path, design, 1)
    open_in_excel.add("runs.csv")
    save(tmp_path, design, 2)
    save(tmp_path, design, 1)
    assert len(saved_records(tmp_path)) == 4
    with open_folder(tmp_path) as folder:
        runs = folder.resume(design.runs())
        open_in_excel.clear()
        folder.add(record_of(runs[0]))
    assert [file.name for file in tmp_path.glob("*.csv")] == ["runs.csv"]
    assert [r.key for r in saved_records(tmp_path)] == [run.key for run in design.runs()[:5]]


def test_the_command_says_which_files_are_open_in_excel_and_writes_the_others(
    tmp_path, open_in_excel, capsys
):
    save(tmp_path, small_design(["hm"], replicates=1))
    (tmp_path / "runs.csv").write_bytes((tmp_path / "runs.csv").read_bytes() + b"1,half a row")
    open_in_excel |= {"runs.csv", "methods.csv"}
    grid = "--knapsacks 2 --families 4 --orders 2-3 --kind plant --replicates 1 --methods hm"
    command = ["experiment", *grid.split(), "--output", str(tmp_path)]
    assert main(command) == 0
    said = capsys.readouterr().err
    assert all(words in said for words in ("runs.csv is open", "methods.csv cannot be written"))
    assert (tmp_path / "charts.html").exists()
    open_in_excel.clear()
    assert main(command) == 0
    assert (tmp_path / "tables/methods.csv").exists()
    assert not (tmp_path / "runs-latest.csv").exists()


def test_two_experiments_cannot_share_a_folder_at_once(tmp_path):
    with open_folder(tmp_path), pytest.raises(InputError, match="Another experiment is running"):
        left(tmp_path, small_design())


def test_a_file_in_the_folders_place_is_explained(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="cannot be used: it is a file"):
        left(tmp_path / "out", small_design())


def test_no_message_about_a_private_folder_names_its_path(tmp_path):
    def refusal(action):
        with pytest.raises(InputError) as raised:
            action()
        assert tmp_path.name not in str(raised.value)
        return str(raised.value)

    with open_folder(tmp_path, private=True) as folder:
        assert "Another experiment" in refusal(open_folder(tmp_path, private=True).__enter__)
        folder.resume(runs := small_design().runs())
        folder.add(record_of(runs[0]))
        assert "other settings" in refusal(lambda: folder.resume(small_design(time_limit=1).runs()))
        (tmp_path / "runs-latest.csv").mkdir()
        assert "cannot be used" in refusal(lambda: folder.add(record_of(runs[1], version=2)))
        (tmp_path / "runs-latest.csv").rmdir()
    (tmp_path / "runs.csv").write_text("order,family\n")
    assert refusal(lambda: saved_records(tmp_path, private=True)).startswith("runs.csv is not")
