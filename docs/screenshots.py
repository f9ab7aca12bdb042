"""Retake the pictures in docs/images: `python -m docs.screenshots`. It needs the browser extra and Chromium."""

import tempfile
from pathlib import Path

from mkps.io.samples import SAMPLES
from tests.browser.driving import Dashboard, chromium, serve

IMAGES = Path(__file__).parent / "images"
WIDTH, HEIGHT, TALL = 1360, 930, 1200


def main() -> None:
    with tempfile.TemporaryDirectory() as home, serve(Path(home)) as url, chromium() as browser:
        visitor = Dashboard(browser, url, width=WIDTH, height=TALL)
        use_sample(visitor, "order-book")
        visitor.tab("Upload")
        visitor.screenshot(IMAGES / "data.png", whole=False)

        visitor.goto("Plan")
        visitor.press("Solve")
        visitor.screenshot(IMAGES / "plan.png", whole=False)
        screenshot_from(visitor, "In the due week, late and not placed", 750, "weeks.png")

        visitor.goto("Data")
        visitor.tab("Calendar")
        visitor.type_in_grid(5, "Capacity", "72")
        visitor.goto("Plan")
        visitor.choose("First week to plan", "2027-03-08")
        visitor.press("Plan again")
        screenshot_from(visitor, "Plan again from your last plan", 612, "replan.png")

        visitor.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
        use_sample(visitor, "paper-size")
        visitor.goto("Compare")
        visitor.press("Compare")
        visitor.screenshot(IMAGES / "compare.png", whole=False)


def use_sample(visitor: Dashboard, key: str) -> None:
    visitor.goto("Data")
    visitor.tab("Samples")
    visitor.page.get_by_role("radiogroup").get_by_text(SAMPLES[key].title, exact=True).click()
    visitor.press("Use this sample")


def screenshot_from(visitor: Dashboard, heading: str, height: int, file: str) -> None:
    """The part of the page that starts at this heading, without the sidebar."""
    visitor.page.set_viewport_size({"width": WIDTH, "height": 2 * TALL})
    start = visitor.page.get_by_text(heading, exact=True)
    visitor.page.mouse.move(0, 0)
    visitor.settle()
    column = visitor.page.get_by_test_id("stMainBlockContainer").bounding_box()
    clip = {"x": column["x"], "y": start.bounding_box()["y"] - 20, "width": column["width"], "height": height}
    visitor.page.screenshot(path=IMAGES / file, clip=clip)


if __name__ == "__main__":
    main()
