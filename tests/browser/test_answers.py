"""The main paths of the What-if page."""

from playwright.sync_api import expect

import mkps
from mkps.analysis.capacity import capacity_values
from mkps.analysis.changes import SetCapacity
from mkps.analysis.what_if import what_if
from mkps.io.samples import DEFAULT_SAMPLE, load_sample
from mkps.wording.words import words_of
from tests.analysis.cases import shop


def heading(dashboard, text):
    return dashboard.page.get_by_role("heading", name=text)


def pick(dashboard, text):
    dashboard.page.get_by_role("radio", name=text).first.click()
    dashboard.settle()


def answer(dashboard, button):
    """On a busy machine even a small solve is slow enough for the page to wait for a click."""
    if dashboard.button(button).count():
        dashboard.press(button)


def test_a_planner_asks_why_not_finds_the_bottleneck_and_keeps_a_change(dashboard):
    plant = load_sample(DEFAULT_SAMPLE)
    dashboard.goto("What if")
    dashboard.press("Solve")
    answer(dashboard, "Find out why")
    expect(heading(dashboard, "forced in, profit falls")).to_be_visible()
    expect(dashboard.page.get_by_test_id("stPlotlyChart")).to_have_count(2)

    dashboard.tab("More capacity")
    answer(dashboard, "Find the bottleneck")
    bottleneck = capacity_values(plant).bottlenecks[0].knapsack
    expect(heading(dashboard, f"{bottleneck} is the bottleneck")).to_be_visible()

    dashboard.tab("Try a change")
    dashboard.page.get_by_label("New capacity").fill("70")
    dashboard.press("Add change")
    answer(dashboard, "Solve with these changes")
    profit = words_of(plant).money(
        what_if(plant, [SetCapacity(plant.knapsacks[0], 70)]).least_change.objective
    )
    expect(dashboard.metric("Profit").first).to_have_text(profit)

    dashboard.reload()
    dashboard.tab("Try a change")
    answer(dashboard, "Solve with these changes")
    expect(dashboard.metric("Profit").first).to_have_text(profit)

    dashboard.press("Use this plan")
    dashboard.goto("Plan")
    expect(dashboard.metric("Profit").first).to_have_text(profit)


def test_a_download_that_is_refused_says_why(dashboard, tmp_path):
    orders = tmp_path / "orders.json"
    mkps.write(shop(extras={"Note": ["x" * 40_000] * 5}), orders)
    dashboard.goto("Data")
    dashboard.upload(orders)
    dashboard.press("Go to the plan")
    dashboard.press("Solve")
    dashboard.press("Excel")
    expect(dashboard.page.get_by_text("A cell holds 32,767 characters")).to_be_visible()
    assert b"b1" in dashboard.download("CSV")
