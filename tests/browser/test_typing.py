from playwright.sync_api import expect

from mkps.process.resources import SAMPLES


def test_values_typed_quickly_down_a_column_are_all_saved_also_after_a_merge(visitor, server):
    one = visitor(server)
    one.goto("Data")
    one.upload(*(SAMPLES / "order-book").glob("*.csv"))
    expect(one.page.get_by_text("3 machines, 4 weeks").first).to_be_visible()
    two = visitor(one.page.url, beside=one)
    for tab, row in ((two, 8), (one, 0)):
        tab.page.bring_to_front()
        tab.tab("Calendar")
        tab.type_in_grid(row, "Capacity", str(100 + row))
    for row in range(1, 8):
        one.page.keyboard.type(f"{100 + row}\n", delay=40)
    one.settle()
    one.press("Show its changes")
    rows = one.page.get_by_test_id("stDataFrame").filter(visible=True).first.locator("tbody tr")
    for row in range(9):
        expect(rows.nth(row).locator("td").nth(2)).to_have_text(str(100 + row))
