import shutil
from pathlib import Path

import pytest

from mkps import InputError, generate
from mkps.dashboard.experiments import jobs
from mkps.dashboard.experiments.store import ExperimentStore
from mkps.dashboard.navigation import page_file
from mkps.experiment.design import Design, Grid
from mkps.experiment.folder import saved_records
from mkps.io.samples import SAMPLES
from mkps.io.write.formats import instance_bytes
from tests.dashboard.driving import labelled, open_app, settle, space_of, texts, visit
from tests.experiment.examples import PATIENCE, impossible, wait_until

FIXTURES = Path(__file__).parents[2] / "experiment" / "fixtures"


def store_of(app):
    return ExperimentStore(space_of(app).folder)


def choose(app, **values):
    for name, value in values.items():
        app.session_state[f"experiment-{name}"] = value
    return app.run()


def press(app, label):
    """Press a button, and wait for the experiment that it starts or stops."""
    labelled(app.button, label).click().run()
    if background := jobs.running(store_of(app).folder):
        background.thread.join(PATIENCE)
    assert not app.exception
    return app if app.error else settle(app)


def upload(app, *files):
    return app.file_uploader[0].set_value([(name, data, "text/plain") for name, data in files]).run()


@pytest.fixture
def page(app):
    return visit(app, "experiments")


def test_before_any_run_the_page_shows_the_published_figures_and_their_caveat(page):
    assert "not the published files" in texts(page)
    assert "48 runs on 16 instances" in texts(page)
    assert len(page.dataframe) == 2


def test_an_own_grid_runs_and_shows_only_in_its_own_workspace(page):
    choose(page, source="My own grid")
    choose(page, **{"own-knapsacks": "2", "own-families": "3", "own-orders": "1-3"})
    press(page, "Run experiment")
    assert "6 runs on 2 instances generated with kind=plant" in texts(page)
    assert len(page.get("plotly_chart")) == 6
    choose(page, tab="Tables")
    assert page.dataframe[0].value["Optimum found"][0] == "2 of 2"

    assert "6 runs on 2" in texts(visit(open_app(space_of(page).token), "experiments"))
    assert "6 runs on 2" not in texts(visit(open_app(), "experiments"))


def test_a_running_experiment_outlasts_a_change_of_page_and_can_be_stopped_and_continued(page):
    sizes = {"paper-knapsacks": [5], "paper-families": [10], "paper-orders": [(40, 60)]}
    choose(page, methods=["mip"], time=0.7, replicates=4, **sizes)
    labelled(page.button, "Run experiment").click().run()
    page.switch_page(str(page_file("data"))).run()
    (experiment,) = store_of(page).experiments()
    wait_until(lambda: saved_records(experiment.folder))
    page.switch_page(str(page_file("experiments"))).run()
    assert labelled(page.button, "Run experiment").disabled
    press(page, "Stop")
    kept = saved_records(experiment.folder)
    assert f"Stopped after {len(kept)} of 4 runs" in texts(page)
    press(page, "Continue")
    assert saved_records(experiment.folder)[: len(kept)] == kept
    assert "4 runs hit the time limit" in texts(page)


def test_uploaded_files_run_and_a_failed_run_is_named_as_typed(page):
    choose(page, source="My files", methods=["hm"])
    good = instance_bytes(generate(2, 3, (1, 3), kind="plant"), "json")
    upload(page, ("*bad*.json", instance_bytes(impossible(), "json")), ("good.json", good))
    press(page, "Run experiment")
    assert r"1 run failed. hm on \*bad\*" in page.warning[0].value
    assert "2 runs on 2 files" in texts(page)
    assert labelled(page.button, "Retry the failed runs")


def test_a_runs_file_from_the_command_line_opens_and_can_be_deleted(page):
    choose(page, source="A saved runs.csv")
    page.file_uploader[0].set_value(("runs.csv", b"order,weight\n", "text/csv")).run()
    assert "is not the runs.csv of an experiment" in texts(press(page, "Open"))
    page.file_uploader[0].set_value(("runs.csv", (FIXTURES / "runs-v1.csv").read_bytes(), "text/csv")).run()
    assert "6 runs on 2 instances" in texts(press(page, "Open"))
    press(page, "Delete it, with all its runs")
    assert list(store_of(page).folder.iterdir()) == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"methods": []}, "Choose at least one method"),
        ({"replicates": 1000}, "That is 24,000 runs"),
        ({"source": "My own grid", "own-orders": "many"}, "Orders in a family takes ranges"),
    ],
)
def test_a_form_that_cannot_run_says_why(page, values, message):
    assert message in texts(choose(page, **values))
    assert "Run experiment" not in [button.label for button in page.button]


def test_a_folder_that_cannot_be_written_is_said_without_its_path(page, home):
    space_of(page).folder.parent.write_text("a file where the folder should be")
    press(page, "Run experiment")
    assert "cannot write to its data folder" in texts(page)
    assert str(home) not in texts(page)


def test_an_experiment_stored_in_version_1_still_loads(tmp_path):
    shutil.copytree(FIXTURES / "store-v1", tmp_path / "experiments")
    files, grid = ExperimentStore(tmp_path).experiments()
    assert grid.design().runs() == Design(Grid([2], [4], [(2, 3)], 2, 0, "plant"), ["hm", "ehm"]).runs()
    assert files.design().instances == {"week": impossible()}
    (files.folder / "instance-1.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        files.design()


def test_an_order_books_files_are_one_instance_and_outlast_a_visit_to_another_page(page):
    *first, last = [(file.name, file.read_bytes()) for file in SAMPLES["order-book"].files]
    choose(page, source="My files", methods=["hm"])
    assert "Nor are they one order book together" in texts(upload(page, first[0], last))
    upload(page, *first[1:], ("good.json", instance_bytes(generate(2, 3, (1, 3)), "json")))
    visit(visit(page, "scenarios"), "experiments")
    assert "were read together, as one order book" in texts(page)
    assert "2 runs on 2 instances" in texts(page)
    assert "1 run on 1 instance" in texts(press(page, "good.json"))
