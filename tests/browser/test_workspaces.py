"""The link in the address bar is always that of the workspace on show."""

from playwright.sync_api import expect


def test_back_and_forward_around_continuing_earlier_work(visitor, server):
    first = visitor(f"{server}/data")
    first.tab("Samples")
    first.page.get_by_text("Bakery", exact=True).click()
    first.press("Use this sample")
    later = visitor(f"{server}/data", beside=first)
    links = {"Bakery": first.page.url, "Packaging plant": later.page.url}
    offer = later.page.get_by_role("button", name="Bakery").first
    for step, name in (
        (offer.click, "Bakery"),
        (later.page.go_back, "Packaging plant"),
        (later.page.go_forward, "Bakery"),
    ):
        step()
        expect(later.page.get_by_test_id("stSidebarUserContent").locator("strong").first).to_have_text(name)
        later.settle()
        assert later.page.url == links[name]
