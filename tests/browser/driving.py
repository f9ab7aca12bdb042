"""A real server on loopback and a real Chromium, for tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from mkps.process.resources import APP

PATIENCE = 180  # seconds; nothing sleeps for this long, but a busy machine may be compiling kernels
expect.set_options(timeout=PATIENCE * 1000)

# A busy server may take any time to start the run that a click asks for, and the page looks idle until then.
_WATCH_REQUESTS = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
    window.awaitsServer = true;
    this.addEventListener('message', () => window.awaitsServer = false, {once: true});
    send.call(this, message);
};"""

# True once the script has ended and nothing on the page is stale, loading, or waiting for a job.
_IDLE = """() => !window.awaitsServer
    && document.querySelector('[data-testid=stApp][data-test-script-state=notRunning] h1')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton], [class*=st-key-stop-]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
        .every(chart => !chart.offsetParent || chart.querySelector('.main-svg'))"""


def find_chromium():
    """Debian's or Google's browser on PATH, or else the one Playwright has installed."""
    for name in ("chromium", "chromium-browser", "google-chrome", "chrome"):
        if path := shutil.which(name):
            return path
    with sync_playwright() as playwright:
        path = playwright.chromium.executable_path
    return path if Path(path).exists() else None


@contextmanager
def chromium():
    path = find_chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(home, port=None, **environment):
    """Run the dashboard with this data folder, and yield its address. It is killed, not asked to end."""
    port = port or free_port()
    options = [f"--server.port={port}", "--server.address=127.0.0.1", "--server.headless=true"]
    server = subprocess.Popen(
        [sys.executable, "-m", "streamlit", "run", str(APP), *options],
        cwd=APP.parent,
        env=os.environ | {"MKPS_HOME": str(home)} | environment,
        stdout=subprocess.DEVNULL,
    )
    try:
        deadline = time.monotonic() + PATIENCE
        while not _listening(port):
            assert server.poll() is None and time.monotonic() < deadline, "the dashboard did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Dashboard:
    """One visitor, in a browser context of their own, or in another tab ``beside`` an earlier one."""

    def __init__(self, browser, url, *, dark=False, width=1400, height=1000, beside=None):
        self.context = getattr(beside, "context", None) or browser.new_context(
            viewport={"width": width, "height": height},
            color_scheme="dark" if dark else "light",
            locale="en-US",
        )
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        self.page.add_init_script(_WATCH_REQUESTS)
        self.page.goto(url)
        self.settle()

    def settle(self):
        # Some widgets wait a moment before they ask for a run, so one idle look is not enough.
        self.page.evaluate("window.idleSince = null")
        self.page.wait_for_function(
            f"""() => {{
                window.idleSince = ({_IDLE})() ? window.idleSince ?? performance.now() : null;
                return window.idleSince && performance.now() - window.idleSince > 400;
            }}""",
            polling=50,
        )
        assert not self.page.get_by_test_id("stException").all_inner_texts()

    def goto(self, title, *, settle=True):
        if self.page.get_by_test_id("stSidebar").get_attribute("data-collapsed") == "true":
            self.page.get_by_test_id("stExpandSidebarButton").click()
        link = self.page.get_by_test_id("stSidebarNavLink").filter(
            has=self.page.get_by_text(title, exact=True)
        )
        link.click()
        expect(self.page).to_have_title(f"{title} · mkps")
        if settle:
            self.settle()

    def reload(self):
        self.page.reload()
        self.settle()

    def button(self, label):
        has_label = self.page.get_by_text(label, exact=True)
        return self.page.get_by_role("button").filter(has=has_label, visible=True).first

    def press(self, label):
        self.button(label).click()
        self.settle()

    def tab(self, label):
        self.page.get_by_role("tab", name=label).click()
        self.settle()

    def choose(self, label, option):
        """Pick an option in a select box."""
        box = self.page.get_by_role("combobox", name=label).first
        choice = self.page.get_by_role("option", name=option).first
        for _ in range(3):  # a scroll closes the list again, as while an expander is still opening
            box.scroll_into_view_if_needed()
            self.settle()
            if choice.is_visible():
                break
            box.click()
            self.settle()
        choice.click()
        self.settle()

    def type_in_grid(self, row, column, text, *, grid=0):
        """Fill a cell of one of the tables on show, which are canvases. ``column`` is the start of its heading."""
        page = self.page
        table = page.get_by_test_id("stDataFrame").filter(visible=True).nth(grid)
        expect(table.locator("th").first).to_be_attached()
        headings = table.locator("th").all_text_contents()
        position = next(at for at, heading in enumerate(headings) if heading.startswith(column))
        point = {"x": 60, "y": 52 + 35 * row}
        table.hover(position=point)
        table.click(position=point)
        expect(table.locator(":focus")).to_be_attached()
        cells = table.locator("tbody tr").nth(row).locator("td")
        for at in range(position + 1):
            if at:
                page.keyboard.press("ArrowRight")
            expect(cells.nth(at)).to_have_attribute("aria-selected", "true")
        page.keyboard.press("Enter")
        page.locator("#portal input, #portal textarea").fill(text)
        page.keyboard.press("Enter")
        self.settle()

    def upload(self, *paths, settle=True):
        """Hand over files, and wait until the page has taken them, which it shows by a new, empty uploader."""
        uploader = self.page.locator("input[type=file]").first.element_handle()
        uploader.set_input_files(paths)
        if settle:
            self.page.wait_for_function("uploader => !uploader.isConnected", arg=uploader, polling=50)
            self.settle()

    def download(self, label):
        with self.page.expect_download() as started:
            self.button(label).click()
        return Path(started.value.path()).read_bytes()

    def metric(self, label):
        has_label = self.page.get_by_text(label, exact=True)
        return self.page.get_by_test_id("stMetric").filter(has=has_label).get_by_test_id("stMetricValue")

    def screenshot(self, path, *, whole=True):
        """Streamlit scrolls inside the window, so the whole page needs a window as tall as it is."""
        size = self.page.viewport_size
        if whole:
            height = self.page.get_by_test_id("stMainBlockContainer").bounding_box()["height"]
            self.page.set_viewport_size(size | {"height": max(int(height) - 100, 600)})
        self.page.mouse.move(0, 0)
        self.settle()
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
