"""Retake the pictures in docs/images: `python -m docs.screenshots`. It needs the browser extra and Chromium."""

import io
import tempfile
from pathlib import Path

import pandas as pd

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

        a_monday(visitor, Path(home))

        visitor.page.set_viewport_size({"width": WIDTH, "height": TALL})
        use_sample(visitor, "paper-size")
        visitor.goto("Compare")
        visitor.press("Compare")
        visitor.screenshot(IMAGES / "compare.png", whole=False)


def use_sample(visitor: Dashboard, key: str) -> None:
    visitor.goto("Data")
    visitor.tab("Samples")
    visitor.page.get_by_role("radiogroup").get_by_text(SAMPLES[key].title, exact=True).click()
    visitor.press("Use this sample")


def a_monday(visitor: Dashboard, folder: Path) -> None:
    visitor.goto("Data")
    visitor.tab("Upload")
    visitor.upload(*SAMPLES["coatings"].files)
    visitor.page.get_by_text("180 orders").first.wait_for()
    visitor.goto("Schedule")
    visitor.press("Schedule")
    visitor.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
    visitor.screenshot(IMAGES / "schedule.png", whole=False)
    screenshot_from(visitor, "orders scheduled", 420, "gantt.png")

    visitor.tab("Breakdown")
    visitor.press("See what slides")
    screenshot_from(visitor, "Floor lists", 640, "breakdown.png")

    visitor.tab("Enquiry")
    visitor.page.get_by_role("spinbutton", name="Quantity").fill("2400")
    visitor.press("Ask")
    screenshot_from(visitor, "Floor lists", 500, "enquiry.png")
    visitor.page.get_by_role("button", name="Accept and promise").click()
    visitor.settle()

    visitor.press("Download")
    ready = (
        pd.read_csv(io.BytesIO(visitor.download("CSV"))).rename(columns=str.lower).set_index("order")["end"]
    )
    visitor.page.keyboard.press("Escape")
    orders = pd.read_csv(SAMPLES["coatings"].path / "orders.csv")
    orders[~(orders["Order"].map(ready) < "2027-03-06")].to_csv(folder / "next-monday.csv", index=False)
    visitor.goto("Data")
    visitor.upload(folder / "next-monday.csv")
    visitor.page.get_by_text("Kept as they were").wait_for()
    visitor.goto("Schedule")
    screenshot_from(visitor, "The data has changed", 420, "carry-on.png")


def screenshot_from(visitor: Dashboard, text: str, height: int, file: str) -> None:
    """The part of the page that starts at this text, without the sidebar."""
    visitor.page.set_viewport_size({"width": WIDTH, "height": 2 * TALL})
    start = visitor.page.get_by_text(text).first
    visitor.page.mouse.move(0, 0)
    visitor.settle()
    column = visitor.page.get_by_test_id("stMainBlockContainer").bounding_box()
    clip = {"x": column["x"], "y": start.bounding_box()["y"] - 12, "width": column["width"], "height": height}
    visitor.page.screenshot(path=IMAGES / file, clip=clip)


if __name__ == "__main__":
    main()
