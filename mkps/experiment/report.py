"""The files made from an experiment's runs: its tables in three formats, and its charts."""

import contextlib
import html
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from mkps.charts.experiment import Chart, experiment_charts
from mkps.errors import InputError, listed
from mkps.experiment.design import FILES
from mkps.experiment.frame import to_frame
from mkps.experiment.published import published_tables
from mkps.experiment.record import Record
from mkps.experiment.result_table import markdown_text
from mkps.experiment.tables import make_tables
from mkps.io.write.files import write_whole
from mkps.io.write.report import chart_html, page_html
from mkps.wording.numbers import counted

_LATEX_HEAD = "% \\input this file, after \\usepackage{booktabs,graphicx,longtable}\n"
_MOST_NAMED = 3
_OBJECTIVES = {
    "work": "the work placed, and the gaps leave out what it costs",
    "cost": "the cost as a negative number",
    "time": "the time used as a negative number",
}


class ExperimentReport:
    """The tables and charts of one or more runs, with the conditions and cautions that go with them."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self.runs = to_frame(records)
        self.tables = make_tables(self.runs)

    @cached_property
    def charts(self) -> list[Chart]:
        return experiment_charts(self.runs)

    def conditions(self) -> str:
        """A paragraph on the instances, the settings, the processors and the library versions."""
        first, runs = self.records[0], self.runs
        if first.recipe == FILES:
            origin = counted(runs.group.nunique(), "file")
        else:
            origin = f"{counted(runs.instance.nunique(), 'instance')} generated with {first.recipe}"
        words = (
            f"{counted(len(runs), 'run')} on {origin}. "
            f"Time limit {first.time_limit:g} s, gap {first.gap_limit:g}."
        )
        if timed := [record for record in self.records if not record.failed]:
            processors = dict.fromkeys(record.processor for record in timed)
            versions = dict.fromkeys(part for record in timed for part in record.libraries.split("; "))
            jobs = max(record.jobs or 1 for record in timed)
            words += f" {' and '.join(processors)}, at most {counted(jobs, 'solve')} at once."
            words += f" Versions: {', '.join(versions)}."
        return words

    def cautions(self) -> list[str]:
        """A sentence for each thing that limits the figures: failures, time limits, warnings, mixed conditions."""
        runs, found = self.runs[~self.runs.failed], []
        if failed := [record for record in self.records if record.failed]:
            named = " ".join(f"{r.method} on {r.instance}: {r.error}" for r in failed[:_MOST_NAMED])
            more = " runs.csv has the others." if len(failed) > _MOST_NAMED else ""
            found.append(f"{counted(len(failed), 'run')} failed. {named}{more}")
        if at_limit := int(runs.at_limit.sum()):
            found.append(
                f"{counted(at_limit, 'run')} hit the time limit. Figures that include any are marked †."
            )
        warned = {record.group: record.warnings for record in self.records if record.warnings}
        found += [f"The plans for {name} do not respect all of it. {words}" for name, words in warned.items()]
        for goal, meaning in _OBJECTIVES.items():
            if names := list(dict.fromkeys(r.group for r in self.records if r.goal == goal)):
                found.append(f"There are no margins in {listed(names)}, so the objective is {meaning}.")
        for column, what in (
            ("processor", "on different processors"),
            ("libraries", "with different library versions"),
            ("jobs", "with different numbers of solves at once"),
        ):
            alike = runs.groupby("solver") if column == "libraries" else [("", runs)]
            if any(part[column].nunique() > 1 for _, part in alike):
                found.append(f"The runs were made {what}, so their times may not be comparable.")
        return found

    def markdown(self, *, published: bool = False) -> str:
        notes = [markdown_text(text) + "\n" for text in (self.conditions(), *self.cautions())]
        tables = self.tables + (published_tables() if published else [])
        return "\n".join(notes + [table.markdown() for table in tables])

    def files(self) -> dict[str, bytes]:
        """Everything but runs.csv, by its path in the experiment's folder."""
        papers_shape = self.records[0].recipe.startswith("kind=paper seed=")
        tables = self.tables + (published_tables() if papers_shape else [])
        notes = "".join(f"% {' '.join(text.split())}\n" for text in (self.conditions(), *self.cautions()))
        return {
            "tables.md": self.markdown(published=papers_shape).encode(),
            "tables.tex": "\n".join([_LATEX_HEAD + notes, *(table.latex() for table in tables)]).encode(),
            **{f"tables/{table.name}.csv": table.csv() for table in tables},
            "charts.html": self._html().encode(),
        }

    def write(self, folder: Path) -> list[str]:
        """Write every file that can be written, and say why for each other, as when Excel has it open."""
        failures = []
        with contextlib.suppress(OSError):  # writing the first file into it then says what is wrong
            (folder / "tables").mkdir()
        for name, data in self.files().items():
            try:
                write_whole(folder / name, data)
            except InputError as error:
                failures.append(str(error))
        return failures

    def _html(self) -> str:
        """The charts as one web page that needs no network."""
        parts = [f"<p>{html.escape(text)}</p>" for text in (self.conditions(), *self.cautions())]
        for position, (title, explanation, figure) in enumerate(experiment_charts(self.runs)):
            drawing = chart_html(figure, f"chart-{position}", with_tools=True)
            parts.append(f"<h2>{html.escape(title)}</h2><p>{html.escape(explanation)}</p>{drawing}")
        return page_html("mkps experiment", parts)
