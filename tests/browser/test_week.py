"""A planner's week: upload an order book, plan, ask and export; a week later, take new orders and plan again."""

import io
import json

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from mkps.process.resources import SAMPLES

BOOK = SAMPLES / "order-book"
SECOND_WEEK, THIRD_WEEK = "2027-03-08", "2027-03-15"
SECONDS = "2"  # for each solve; nothing here depends on how good its plan is


def says(dashboard, text):
    expect(dashboard.page.get_by_text(text).filter(visible=True).first).to_be_visible()
    dashboard.settle()


def fill(dashboard, label, text):
    dashboard.page.get_by_role("spinbutton", name=label).fill(text)
    dashboard.page.keyboard.press("Enter")
    dashboard.settle()


def limit_the_answers(dashboard):
    dashboard.press("Time limit")
    fill(dashboard, "Seconds for each answer", SECONDS)
    dashboard.page.keyboard.press("Escape")


def places(dashboard):
    """The machine and week of each accepted order, from the plan's download."""
    return {
        row["order"]: (row["machine"], row["period"])
        for row in json.loads(dashboard.download("JSON"))["plan"]
    }


def cell(dashboard, row, column):
    table = dashboard.page.get_by_test_id("stDataFrame").filter(visible=True).first
    return table.locator("tbody tr").nth(row).locator("td").nth(column)


def next_export(plan, path):
    """What the first week made is gone. One order is new, and one is for a new product."""
    orders = pd.read_csv(BOOK / "orders.csv")
    made = [order for order, (_, week) in plan.items() if week < SECOND_WEEK]
    new = [
        ["SO-5001", "Alder Dairy", "Pail lid", 2000, 9000, "2027-03-24"],
        ["SO-5002", "Alder Dairy", "Milk crate", 300, 9000, "2027-03-25"],
    ]
    rest = orders[~orders["Order"].isin(made)]
    pd.concat([rest, pd.DataFrame(new, columns=orders.columns)]).to_csv(path, index=False)
    return path


def test_a_planner_plans_an_order_book_and_a_week_later_plans_new_orders_with_the_same_plant(
    visitor, server, tmp_path
):
    first = visitor(server)
    first.goto("Data")
    first.upload(*BOOK.glob("*.csv"))
    says(first, "3 machines, 4 weeks")
    first.page.get_by_text("Choices: the horizon").click()
    first.settle()
    first.choose("Weeks late, at most", "1")
    first.tab("Routing")
    first.type_in_grid(0, "Pieces per hour", "8800")
    first.press("Go to the plan")
    fill(first, "Time limit", SECONDS)
    first.press("Solve")
    promised = places(first)
    assert {week for _, week in promised.values()} >= {"2027-03-01", SECOND_WEEK, THIRD_WEEK}
    sheets = openpyxl.load_workbook(io.BytesIO(first.download("Excel"))).sheetnames
    assert {"Press 1", "Press 2", "Press 3"} <= set(sheets)

    first.goto("What if")
    limit_the_answers(first)
    if first.button("Find out why").count():
        first.press("Find out why")
    expect(first.page.get_by_role("tabpanel").get_by_role("heading").first).to_be_visible()
    link = first.page.url.partition("?")[2]
    first.page.close()

    assert not visitor(server).page.get_by_text("Continue your earlier work").count()  # another browser
    later = visitor(server, beside=first)
    says(later, "Continue your earlier work")
    later.page.get_by_role("button", name="150 orders").click()
    later.page.wait_for_url(f"**/?{link}")
    later.settle()
    assert places(later) == promised

    later.goto("Data")
    later.upload(next_export(promised, tmp_path / "week 10.csv"))
    says(later, "has 1 new product: Milk crate")
    later.type_in_grid(1, "Pieces per hour", "150")
    later.press("Use this data")
    says(later, "Kept as they were: the routing, the calendar and the choices")
    later.page.get_by_text("Choices: the horizon").click()
    expect(later.page.get_by_role("combobox", name="Weeks late")).to_have_value("1")
    later.tab("Routing")
    expect(cell(later, 0, 2)).to_have_text("8800")

    later.press("Go to the plan")
    later.choose("First week to plan", SECOND_WEEK)
    later.choose("Freeze", f"Up to {SECOND_WEEK}")
    later.page.get_by_text("Keep accepted orders accepted").click()
    limit_the_answers(later)
    later.press("Plan again")
    later.press("Use this plan")
    replanned = places(later)
    assert min(week for _, week in replanned.values()) == SECOND_WEEK
    assert {order for order, (_, week) in promised.items() if week >= SECOND_WEEK} <= replanned.keys()
    frozen = [
        {order: place for order, place in plan.items() if place[1] == SECOND_WEEK}
        for plan in (promised, replanned)
    ]
    assert frozen[0] == frozen[1]

    says(later, f"Commitments: {SECOND_WEEK} frozen")
    fill(later, "Time limit", SECONDS)
    later.press("Solve")
    solved = places(later)
    assert {order for order, (_, week) in promised.items() if week >= SECOND_WEEK} <= solved.keys()
    assert {order: place for order, place in solved.items() if place[1] == SECOND_WEEK} == frozen[0]


def test_two_tabs_keep_both_their_edits(visitor, server):
    one = visitor(server)
    one.goto("Data")
    one.upload(*BOOK.glob("*.csv"))
    says(one, "3 machines, 4 weeks")
    two = visitor(one.page.url, beside=one)
    for row, (tab, hours) in enumerate(((one, "61"), (two, "62"), (one, "63"))):
        tab.page.bring_to_front()
        tab.tab("Calendar")
        tab.type_in_grid(row, "Capacity", hours)
    two.reload()
    two.tab("Calendar")
    for row, hours in enumerate(("61", "62", "63")):
        expect(cell(two, row, 2)).to_have_text(hours)
