import io
import zipfile

from playwright.sync_api import expect


def test_an_experiment_runs_outlasts_a_refresh_and_its_runs_open_for_another_visitor(
    dashboard, visitor, server, tmp_path
):
    page = dashboard.page
    dashboard.goto("Experiments")
    dashboard.button("Run experiment").click()
    expect(page.get_by_text("of 48 runs")).to_be_visible()
    page.reload()
    expect(page.get_by_text("48 runs on 16 instances generated")).to_be_visible()
    dashboard.settle()
    expect(page.get_by_test_id("stPlotlyChart")).to_have_count(6)
    dashboard.tab("Tables")
    expect(page.get_by_role("heading", name="How often EHM's limits cut off the optimum")).to_be_visible()

    archive = zipfile.ZipFile(io.BytesIO(dashboard.download("Download all")))
    assert set(archive.namelist()) >= {
        "runs.csv",
        "tables.md",
        "tables.tex",
        "charts.html",
        "tables/methods.csv",
    }

    other = visitor(server)
    other.goto("Experiments")
    expect(other.page.get_by_test_id("stPlotlyChart")).to_have_count(0)
    other.page.get_by_text("A saved runs.csv").click()
    other.settle()
    other.upload(archive.extract("runs.csv", tmp_path))
    other.press("Open")
    expect(other.page.get_by_text("48 runs on 16 instances generated")).to_be_visible()
