"""The dashboard in real browsers: ten people solving at once, redraws, and one beside a large upload.

    python -m benchmarks.sessions [--visitors 10] [--seconds 3] [--only crowd|redraws|neighbour]

It needs the test extra and Chromium. The browsers run on the same machine as the server.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from playwright.sync_api import Browser, expect

from benchmarks.reading import order_book
from tests.browser.driving import Dashboard, chromium, serve

_REPEATS = 3
# Notes in the page what its visitor was told, and when.
_OBSERVER = """() => {
    window.seen = {};
    const note = (what, happened) => { if (happened) window.seen[what] ??= Date.now() / 1000; };
    new MutationObserver(() => {
        const text = document.querySelector('[data-testid=stMain]').textContent;
        note('queued', text.includes('queued, number'));
        note('answered', text.includes('Setup cost paid'));
    }).observe(document.body, {childList: true, subtree: true, characterData: true});
}"""
_PRESS_SOLVE = """() => {
    [...document.querySelectorAll('button')].find(button => button.textContent.endsWith('Solve')).click();
    window.seen.pressed = Date.now() / 1000;
}"""


def generate(visitor: Dashboard, **fields: int) -> None:
    visitor.goto("Data")
    visitor.tab("Generate")
    for label, value in fields.items():
        visitor.page.get_by_role("spinbutton", name=label).fill(str(value))
    visitor.press("Generate")


def crowd(browser: Browser, url: str, count: int, seconds: float) -> None:
    """Each visitor has data of their own that ``mip`` cannot finish, so each solve takes its whole limit."""
    visitors = [Dashboard(browser, url) for _ in range(count)]
    for number, visitor in enumerate(visitors):
        generate(visitor, Families=10 + number, Seed=number)
        visitor.goto("Plan")
        visitor.choose("Method", "MIP")
        visitor.page.get_by_role("spinbutton", name="Time limit").fill(str(seconds))
        visitor.page.keyboard.press("Enter")
        visitor.settle()
        visitor.page.evaluate(_OBSERVER)
    for visitor in visitors:
        visitor.page.evaluate(_PRESS_SOLVE)
    for visitor in visitors:
        expect(visitor.metric("Setup cost paid")).to_be_visible()
    seen = [visitor.page.evaluate("window.seen") for visitor in visitors]
    waits = sorted(times["answered"] - times["pressed"] for times in seen)
    profits = {visitor.metric("Profit").inner_text() for visitor in visitors}
    spread = max(times["pressed"] for times in seen) - min(times["pressed"] for times in seen)
    print(f"{count} visitors pressed Solve within {spread:.1f} s, each with a limit of {seconds:g} s.\n")
    print("| answered | different plans | told they were queued | first answer | median | last answer |")
    print("|---|---|---|---|---|---|")
    print(
        f"| {len(waits)} | {len(profits)} | {sum('queued' in times for times in seen)} "
        f"| {waits[0]:.1f} s | {statistics.median(waits):.1f} s | {waits[-1]:.1f} s |\n"
    )
    for visitor in visitors:
        visitor.context.close()


def redraws(browser: Browser, url: str) -> None:
    with closing((visitor := Dashboard(browser, url)).context):
        small = _time_pages(visitor)
        orders = {"Fewest orders": 1500, "Most orders": 1500}
        generate(visitor, Knapsacks=20, Families=200, **orders)
        large = _time_pages(visitor)
    print("| redraw, click to last chart: first time / median after | sample | 20 x 300,000 | ratio |")
    print("|---|---|---|---|")
    for step in small:
        cells = [
            f"{first:.2f} / {statistics.median(rest):.2f} s" for first, *rest in (small[step], large[step])
        ]
        ratio = statistics.median(large[step][1:]) / statistics.median(small[step][1:])
        print(f"| {step} | {cells[0]} | {cells[1]} | {ratio:.1f} |")


def _time_pages(visitor: Dashboard) -> dict[str, list[float]]:
    visitor.goto("Plan")
    visitor.press("Solve")
    visitor.goto("Compare")
    visitor.page.get_by_role("spinbutton", name="Seconds for each").fill("10")
    visitor.press("Compare")

    def slide() -> None:
        visitor.page.get_by_role("slider", name="Setup cost").press("ArrowRight")
        visitor.settle()

    steps: dict[str, Callable[[], None]] = {
        "Data": lambda: visitor.goto("Data"),
        "Plan": lambda: visitor.goto("Plan"),
        "Plan, rejected orders": lambda: visitor.tab("Rejected orders"),
        "Plan, charts": lambda: visitor.tab("Charts"),
        "What if": lambda: visitor.goto("What if"),
        "Compare": lambda: visitor.goto("Compare"),
        "Scenarios": lambda: visitor.goto("Scenarios"),
        "Learn": lambda: visitor.goto("Learn"),
        "Learn, a slider": slide,
        "Experiments": lambda: visitor.goto("Experiments"),
    }
    for event in ("click", "keydown"):
        visitor.page.evaluate(f"addEventListener('{event}', () => window.clicked = performance.now(), true)")
    times: dict[str, list[float]] = {step: [] for step in steps}
    for _ in range(1 + _REPEATS):
        for step, act in steps.items():
            act()
            times[step].append(visitor.page.evaluate("(window.idleSince - window.clicked) / 1000"))
    return times


def neighbour(browser: Browser, url: str, folder: Path) -> None:
    """How long one visitor's clicks take while another uploads and exports a large order book."""
    busy, other = Dashboard(browser, url), Dashboard(browser, url)
    for visitor in (busy, other):
        visitor.goto("Data")
    other.page.evaluate("addEventListener('click', () => window.clicked = performance.now(), true)")

    def clicks_until(done: Callable[[], object]) -> list[float]:
        times: list[float] = []
        while len(times) < _REPEATS or not done():
            other.goto("Data" if len(times) % 2 else "Plan")
            times.append(other.page.evaluate("(window.idleSince - window.clicked) / 1000"))
        other.goto("Data")
        return times

    clicks_until(lambda: True)  # the first visit to a page imports its modules
    times = {"does nothing": clicks_until(lambda: True)}
    busy.upload(*order_book(folder, 30_000), settle=False)
    times["uploads 30,000 orders, 20 machines, 26 weeks"] = clicks_until(
        busy.page.get_by_text("26 weeks").count
    )
    busy.press("Download")
    downloads: list[object] = []
    busy.page.on("download", lambda download: downloads.append(download))
    busy.button("Data as Excel").click()
    times["exports them to Excel"] = clicks_until(lambda: downloads)
    idle = statistics.median(times["does nothing"])
    print(
        "\n| while another visitor | clicks | median | slowest | slowest / idle median |\n|---|---|---|---|---|"
    )
    for what, own in times.items():
        print(
            f"| {what} | {len(own)} | {statistics.median(own):.2f} s | {max(own):.2f} s | {max(own) / idle:.1f} |"
        )
    for visitor in (busy, other):
        visitor.context.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--visitors", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--only", choices=["crowd", "redraws", "neighbour"])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as home, serve(Path(home)) as url, chromium() as browser:
        with closing((first := Dashboard(browser, url)).context):
            first.press("Solve")  # so that no figure includes compiling the kernels
        if args.only in (None, "crowd"):
            crowd(browser, url, args.visitors, args.seconds)
        if args.only in (None, "redraws"):
            redraws(browser, url)
        if args.only in (None, "neighbour"):
            neighbour(browser, url, Path(home))


if __name__ == "__main__":
    main()
