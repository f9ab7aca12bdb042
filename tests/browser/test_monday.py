"""A planner's Monday on the Schedule page, and the Monday after it."""

import io

import openpyxl
import pandas as pd

from mkps.process.resources import SAMPLES
from tests.browser.test_week import cell, fill, says

PLANT = SAMPLES / "coatings"
NEXT_MONDAY = "2027-03-08"


def upload(dashboard, *files):
    dashboard.goto("Data")
    dashboard.upload(*files)
    dashboard.press("Go to the schedule")


def scheduled(dashboard):
    """The orders of the schedule in use, as they run, from its download."""
    dashboard.press("Download")
    table = pd.read_csv(io.BytesIO(dashboard.download("CSV"))).rename(columns=str.lower)
    dashboard.page.keyboard.press("Escape")
    return table.set_index("order")


def click_a_bar(dashboard):
    bar = (
        dashboard.page.locator(".barlayer .point")
        .filter(has=dashboard.page.locator("text"))
        .locator("path")
        .nth(2)
    )
    bar.scroll_into_view_if_needed()
    box = bar.bounding_box()
    dashboard.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    dashboard.page.locator(".hovertext").wait_for()
    dashboard.page.mouse.down()
    dashboard.page.mouse.up()
    says(dashboard, "It is now on")
    return dashboard.page.get_by_role("combobox", name="Order").input_value().split()[0]


def test_a_monday_and_the_next(dashboard, tmp_path):
    upload(dashboard, *PLANT.iterdir())
    dashboard.press("Options")
    fill(dashboard, "Time limit", "0.5")
    dashboard.page.keyboard.press("Escape")
    dashboard.press("Schedule")
    first = scheduled(dashboard)

    dashboard.tab("Floor lists")
    says(dashboard, "Mon 1 Mar, 06:00 to 22:00")
    workbook = openpyxl.load_workbook(io.BytesIO(dashboard.download("Excel")))
    assert any("Line 1" in name for name in workbook.sheetnames)

    dashboard.tab("Find an order")
    dashboard.page.get_by_role("textbox", name="Find orders").fill("so-5001")
    dashboard.page.keyboard.press("Enter")
    says(dashboard, "1 of 180 orders")
    assert cell(dashboard, 0, 0).text_content() == "SO-5001"

    dashboard.tab("Breakdown")
    dashboard.press("See what slides")
    dashboard.press("Keep this")
    dashboard.press("Undo the breakdown of Line 1")
    assert scheduled(dashboard).equals(first)

    moved = click_a_bar(dashboard)
    dashboard.choose("Place", "First")
    dashboard.press("Keep this move")
    dashboard.tab("Move")
    says(dashboard, "Fixed or promised: 1")

    dashboard.tab("Enquiry")
    dashboard.page.get_by_role("spinbutton", name="Quantity").fill("30000")
    dashboard.press("Ask")
    dashboard.page.get_by_role("button", name="Accept and promise").click()
    says(dashboard, "Undo accepting ENQ-1")
    before = scheduled(dashboard)
    assert before.loc[moved, "sequence"] == 1

    orders = pd.read_csv(PLANT / "orders.csv")
    made = before.index[before["end"] < NEXT_MONDAY]
    orders[~orders["Order"].isin(made)].to_csv(tmp_path / "next.csv", index=False)
    upload(dashboard, tmp_path / "next.csv")
    says(dashboard, f"Finished: {len(made)}.")
    says(dashboard, "Keep ENQ-1")
    dashboard.press("Carry on")
    dashboard.reload()
    says(dashboard, "Undo carrying on")
    after = scheduled(dashboard)
    # Orders may give way to the promise on its machine, and the last ones may slide out of the calendar.
    rest = before.drop(made)
    others = rest[rest["machine"] != before.loc["ENQ-1", "machine"]].groupby("machine").head(10).index
    assert len(others) >= 10 and list(after.index[after.index.isin(others)]) == list(others)
    assert "ENQ-1" in after.index
    assert after["start"].min() >= NEXT_MONDAY


def test_each_door_is_one_click_from_a_result(visitor, server):
    doors = {
        "Schedule an order book": "orders scheduled",
        "Compare HM and EHM": "The plans side by side",
        "Learn the trade-off": "Setup cost",
    }
    for door, result in doors.items():
        dashboard = visitor(server)
        dashboard.button(door).click()
        dashboard.page.get_by_text(result).first.wait_for()
        # The search may end by itself at any moment, so a click must not wait for its button.
        dashboard.page.evaluate("document.querySelector('.st-key-stop-schedule button')?.click()")
        dashboard.page.locator(".main-svg").first.wait_for()
