"""A planner's main path, from a file to a downloaded plan."""

import json
import re

import pytest
from playwright.sync_api import expect

from mkps.generator.generate import generate
from mkps.io.write.formats import write
from tests.browser.driving import free_port, serve
from tests.dashboard.examples import shop

ORDERS = "Job;Product family;Hours;Margin\nA;Doors;4,5;40,10\nB;Doors;5;45\nC;Frames;3;33\n"


@pytest.fixture
def load(tmp_path):
    def load(dashboard, instance):
        write(instance, tmp_path / "orders.json")
        dashboard.goto("Data")
        dashboard.upload(tmp_path / "orders.json")
        expect(dashboard.page.get_by_text("Read orders.json")).to_be_visible()

    return load


def test_orders_alone_are_completed_solved_edited_and_downloaded(dashboard, tmp_path):
    (tmp_path / "week 12.csv").write_text(ORDERS)
    dashboard.goto("Data")
    dashboard.upload(tmp_path / "week 12.csv")
    dashboard.type_in_grid(0, "Capacity", "10")
    dashboard.press("Use this data")
    dashboard.press("Go to the plan")
    dashboard.press("Solve")
    expect(dashboard.metric("Profit")).to_have_text("85.10")
    assert [row["order"] for row in json.loads(dashboard.download("JSON"))["plan"]] == ["A", "B"]
    assert dashboard.download("Excel").startswith(b"PK")
    assert b"plotly" in dashboard.download("Report")

    dashboard.goto("Data")
    dashboard.tab("Knapsacks")
    dashboard.type_in_grid(0, "Capacity", "8")
    dashboard.goto("Plan")
    dashboard.press("Solve")
    expect(dashboard.metric("Profit")).to_have_text("78")


def test_a_long_solve_survives_a_change_of_page_and_a_refresh_and_stop_keeps_its_plan(dashboard, load):
    load(dashboard, generate(10, 20, (40, 60), seed=1))  # no MIP solver proves this in minutes
    page = dashboard.page
    dashboard.goto("Plan")
    dashboard.choose("Method", "MIP")
    page.get_by_role("spinbutton", name="Time limit").fill("900")
    dashboard.button("Solve").click()
    expect(dashboard.metric("Best plan so far")).to_be_visible()
    dashboard.goto("Data")
    dashboard.goto("Plan", settle=False)
    page.wait_for_url("**/?workspace=*")
    page.reload()
    expect(dashboard.metric("Best plan so far")).to_be_visible()
    dashboard.press("Stop")
    expect(page.get_by_text("The solve was stopped")).to_be_visible()
    result = json.loads(dashboard.download("JSON"))
    assert (result["method"], result["stopped_by"]) == ("mip", "cancelled")
    assert 0 < result["objective"] <= result["upper_bound"]


def test_back_takes_one_press_for_each_page_and_keeps_the_workspace(dashboard):
    page, titles = dashboard.page, ["Data", "Compare", "Scenarios", "Data", "Learn"]
    link, steps = page.url.partition("?")[2], page.evaluate("history.length")
    for title in titles:
        dashboard.goto(title)
    assert page.evaluate("history.length") == steps + len(titles)
    for title in ["Plan", *titles][-2::-1]:
        page.go_back()
        expect(page).to_have_title(f"{title} · mkps")
        dashboard.settle()  # until it has drawn a page, Streamlit may still add that page to the history
        assert page.url.endswith(f"?{link}")
    expect(page.get_by_role("textbox", name="Workspace")).to_be_hidden()


def test_names_show_as_typed_on_the_page_and_in_the_charts(dashboard, load):
    name = (
        "1. :red[a] $x$ *b* `c` <i>d</i> ![e](f) :tada: :material/home: www.example.org a@b.org -> &amp; ~g~"
    )
    load(dashboard, shop(name=name))
    assert dashboard.page.get_by_role("heading", level=3).inner_text().replace("\u2060", "").strip() == name
    dashboard.goto("Plan")
    dashboard.press("Solve")
    labels = dashboard.page.get_by_test_id("stPlotlyChart").locator("text").all_text_contents()
    assert {"007", "<b>Press</b>", "$5 *off* $6", "%{x}"} <= set(labels)


def test_compare_sets_hm_beside_ehm(dashboard):
    dashboard.goto("Compare")
    dashboard.press("Compare")
    expect(dashboard.page.get_by_text("t_Gap =")).to_be_visible()
    left, right = (dashboard.page.locator(f".st-key-compared-{n}").bounding_box() for n in range(2))
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]


def test_the_pages_fit_a_narrow_dark_window(visitor, server):
    phone = visitor(server, width=420, dark=True)
    phone.press("Solve")
    for title in ("Data", "Scenarios", "Compare", "Plan"):
        phone.goto(title)
        assert phone.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 420
    tick = phone.page.locator(".ytick text").first.evaluate("text => getComputedStyle(text).fill")
    assert min(map(int, re.findall(r"\d+", tick)[:3])) > 128  # light ink on the dark page


def test_a_killed_server_loses_nothing_and_shows_it_to_nobody_else(visitor, load, tmp_path):
    port = free_port()
    with serve(tmp_path / "home", port) as url:
        planner = visitor(url)
        load(planner, shop(name="Secret shop"))
        planner.goto("Scenarios")
        planner.press("Solve")
        planner.page.get_by_label("Scenario name").fill("Base case")
        planner.press("Save scenario")
        expect(planner.button("Open")).to_be_visible()
        link = planner.page.url
        planner.page.close()
    with serve(tmp_path / "home", port) as url:
        back = visitor(link)
        expect(back.page.get_by_text("Base case")).to_be_visible()
        back.goto("Plan")
        expect(back.metric("Profit")).to_have_text("31.01")
        stranger = visitor(f"{url}/scenarios")
        expect(stranger.page.get_by_text("None yet. Save")).to_be_visible()
        assert "Secret shop" not in stranger.page.content()
