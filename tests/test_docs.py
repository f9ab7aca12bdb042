"""The examples in the README and the docs run, and their links lead somewhere.

The blocks of a page run in order, in one folder that holds the samples, and share their Python names.

| block | what is done with it |
|---|---|
| ``python`` | run |
| ``sh`` | ``mkps`` commands are run; ``make`` targets and ``python -m`` modules must exist |
| any with ``title="NAME"`` | saved under that name, for the blocks after it |
| ``csv``, and ``json`` that holds an instance | read as an instance |
| any other, such as ``text`` | nothing |
"""

import importlib.util
import math
import re
import shlex
from pathlib import Path

import pytest
from streamlit.web import cli as streamlit_cli

import mkps
from mkps.cli import experiment, main
from mkps.methods.core.clock import Clock
from mkps.process.resources import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^( *)```(\w*)(?: title="([^"]+)")?\n(.*?)^\1```$', re.MULTILINE | re.DOTALL)
SECONDS_FOR_A_SOLVE = 1


def blocks(page):
    """The language, title and text of each fenced block."""
    for indent, language, title, text in BLOCK.findall(page.read_text("utf-8")):
        yield language, title, re.sub(f"(?m)^{indent}", "", text)


@pytest.fixture
def shortened(monkeypatch):
    """Solves end early, an experiment is only checked, and no server is started."""

    class Checked(Exception):
        pass

    def stop_before_running(args, design):
        assert design.size
        raise Checked

    start = Clock.__init__

    def start_short(clock, limit, *rest, **named):
        # A warm-up has no limit, and needs its time where kernels are still to be compiled.
        start(clock, limit if math.isinf(limit) else min(limit, SECONDS_FOR_A_SOLVE), *rest, **named)

    monkeypatch.setattr(Clock, "__init__", start_short)
    monkeypatch.setattr(experiment, "_runner", stop_before_running)
    monkeypatch.setattr(streamlit_cli.main, "main", lambda *_, **__: None)
    return Checked


def run_command(line, checked):
    words = shlex.split(line, comments=True)
    while words and re.fullmatch(r"\w+=.*", words[0]):
        del words[0]
    words = [
        name
        for word in words
        for name in (sorted(map(str, Path().glob(word))) if "*" in word else ()) or [word]
    ]
    match words:
        case ["mkps", *arguments] | ["python", "-m", "mkps", *arguments]:
            try:
                assert main(arguments) == 0, line
            except checked:
                assert arguments[0] == "experiment"
        case ["make", target, *_]:
            assert f"\n{target}:" in (ROOT / "Makefile").read_text("utf-8"), line
        case ["python", "-m", module, *_]:
            assert importlib.util.find_spec(module), line


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if any(blocks(page))], ids=lambda page: page.name)
def test_the_examples_run(page, clone, shortened):
    names = {"__name__": "__main__"}
    for language, title, text in blocks(page):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, f"an example in {page.name}", "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_command(line, shortened)
        elif language == "csv" or (language == "json" and "mkps-instance" in text):
            Path(f"example.{language}").write_text(text, "utf-8")
            assert mkps.read(f"example.{language}").orders


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
