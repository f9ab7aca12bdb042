"""A table of results, and the same table as Markdown, LaTeX and CSV."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mkps.io.write.csv_text import csv_bytes
from mkps.wording.numbers import significant_text

MARK_NOTE = (
    "†n: n of the runs behind the figure hit the time limit, and count with the plan and time they had then."
)
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_])")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "†": r"\dag{}", "×": r"$\times$", "−": "$-$", "–": "--"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
_ROWS_ON_A_PAGE = 40


class Statistic(NamedTuple):
    """A mean or another statistic, with the number of runs behind it that hit their time limit."""

    value: float
    at_limit: int = 0


def whole(value: float) -> str:
    return f"{value:,.0f}"


def two_decimals(value: float) -> str:
    return f"{value:,.2f}"


def three_digits(value: float) -> str:
    """The value to three significant digits, or whole from 100 up, without an exponent."""
    return whole(value) if abs(value) >= 100 else significant_text(value, 3)


Cell = str | float | Statistic
Row = dict[str, tuple[Cell, Callable[[Any], str]]]  # by heading: the cell, and how its value is written


@dataclass(frozen=True)
class ResultTable:
    """A table whose rows all have the same headings. ``name`` is that of its CSV file."""

    name: str
    title: str
    note: str
    rows: Sequence[Row]

    @property
    def full_note(self) -> str:
        marked = any(isinstance(c, Statistic) and c.at_limit for row in self.rows for c, _ in row.values())
        return f"{self.note} {MARK_NOTE}" if marked else self.note

    def texts(self) -> dict[str, list[str]]:
        """The formatted cells of each column, by heading."""
        return {heading: [_text(*row[heading]) for row in self.rows] for heading in self.rows[0]}

    def is_numeric(self, heading: str) -> bool:
        return self.rows[0][heading][1] is not str

    def markdown(self) -> str:
        head, *body = self._lines(markdown_text)
        rule = ["--:" if self.is_numeric(heading) else "---" for heading in self.rows[0]]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in (head, rule, *body))
        return f"### {markdown_text(self.title)}\n\n{grid}\n\n{markdown_text(self.full_note)}\n"

    def latex(self) -> str:
        head, *body = (" & ".join(line) + r" \\" for line in self._lines(latex_text))
        columns = "".join("r" if self.is_numeric(heading) else "l" for heading in self.rows[0])
        caption = rf"\caption{{{latex_text(f'{self.title}. {self.full_note}')}}}"
        if len(body) > _ROWS_ON_A_PAGE:
            start = [rf"{{\footnotesize\begin{{longtable}}{{{columns}}}", caption + r" \\"]
            repeat, end = [r"\endhead"], [r"\end{longtable}}"]
        else:
            start = [
                r"\begin{table}[htbp]",
                r"\centering",
                caption,
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            ]
            start.append(rf"\begin{{tabular}}{{{columns}}}")
            repeat, end = [], [r"\end{tabular}}", r"\end{table}"]
        return "\n".join([*start, r"\toprule", head, r"\midrule", *repeat, *body, r"\bottomrule", *end, ""])

    def csv(self) -> bytes:
        """The table with unrounded numbers. A statistic's runs at the limit get a column of their own."""
        columns: dict[str, list[object]] = {}
        for row in self.rows:
            for heading, (cell, _) in row.items():
                value = cell.value if isinstance(cell, Statistic) else cell
                columns.setdefault(heading, []).append(None if _is_missing(value) else value)
                if isinstance(cell, Statistic):
                    columns.setdefault(f"{heading} †", []).append(cell.at_limit)
        return csv_bytes(columns)

    def _lines(self, escape: Callable[[str], str]) -> list[list[str]]:
        columns = ([heading, *cells] for heading, cells in self.texts().items())
        return [[escape(text) for text in line] for line in zip(*columns, strict=True)]


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)


def latex_text(text: str) -> str:
    return text.translate(_LATEX)


def _is_missing(value: object) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _text(cell: Cell, write: Callable[[Any], str]) -> str:
    value, at_limit = cell if isinstance(cell, Statistic) else (cell, 0)
    if _is_missing(value):
        return "–"
    return write(value) + (f" †{at_limit}" if at_limit else "")
