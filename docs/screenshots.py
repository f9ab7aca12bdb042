"""Retake the pictures in docs/images: `python -m docs.screenshots`. It needs the test extra and Chromium."""

import tempfile
from pathlib import Path

from mkps.io.samples import SAMPLES
from tests.browser.driving import Dashboard, chromium, serve

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    with tempfile.TemporaryDirectory() as home, serve(Path(home)) as url, chromium() as browser:
        visitor = Dashboard(browser, url, width=1360, height=930)
        visitor.press("Solve")
        visitor.screenshot(IMAGES / "plan.png", whole=False)

        visitor.goto("Data")
        visitor.screenshot(IMAGES / "data.png", whole=False)

        visitor.tab("Samples")
        visitor.page.get_by_text(SAMPLES["paper-size"].title, exact=True).click()
        visitor.press("Use this sample")
        visitor.goto("Compare")
        visitor.press("Compare")
        visitor.screenshot(IMAGES / "compare.png", whole=False)


if __name__ == "__main__":
    main()
