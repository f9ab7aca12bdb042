"""Driving the app through Streamlit's AppTest as a visitor would."""

from streamlit.testing.v1 import AppTest

from mkps.dashboard.navigation import page_file
from mkps.process.resources import APP

PATIENCE = 300  # seconds; the first job of all waits for the kernels to compile


def new_app():
    """Runs a copy of app.py: beside a folder called pages, AppTest would run those scripts without app.py."""
    return AppTest.from_string(APP.read_text(encoding="utf-8"), default_timeout=PATIENCE)


def open_app(token=None):
    app = new_app()
    if token:
        app.query_params["workspace"] = token
    return settle(app)


def space_of(app):
    return app.session_state["open_workspace"]


def settle(app):
    """Run the page until it has no job left to wait for."""
    while True:
        app.run()
        assert not app.exception, app.exception[0].value + "\n" + "\n".join(app.exception[0].stack_trace)
        running = [job for job in space_of(app).jobs.values() if not job.done]
        if not running and not any((button.key or "").startswith("stop-") for button in app.button):
            return app
        for job in running:
            assert job.wait(PATIENCE), f"{job.label} never finished"


def visit(app, page):
    return settle(app.switch_page(str(page_file(page))))


def labelled(widgets, label):
    found = [widget for widget in widgets if widget.label == label]
    assert found, f"no {label!r} among {[widget.label for widget in widgets]}"
    return found[0]


def press(app, label):
    labelled(app.button, label).click()
    return settle(app)


def texts(app):
    """All the prose on the page, without Markdown's escapes."""
    kinds = ("title", "header", "subheader", "markdown", "caption", "success", "info", "warning", "error")
    return "\n".join(element.value for kind in kinds for element in getattr(app, kind)).replace("\\", "")
