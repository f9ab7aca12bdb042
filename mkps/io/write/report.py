"""A plan as one HTML page that needs no network, and the parts that a schedule's report shares with it."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from html import escape
from typing import Any

import plotly.graph_objects as go
import plotly.io
import plotly.offline

from mkps.book.dates import day_text
from mkps.charts.period_plan import period_plan_chart, period_ranges
from mkps.charts.plan import plan_sections
from mkps.io.write.plan_tables import Columns, loads, rejected_orders
from mkps.io.write.summary import Line, summary_lines
from mkps.io.write.titles import ColumnTitle, Measure, column_titles, decimals_for
from mkps.io.write.work_lists import orders_in_parts, with_place_once, work_lists
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.wording.dates import short_time
from mkps.wording.numbers import amount, percent
from mkps.wording.words import Words, words_of

_MOST_ROWS = 2_000  # in one list: a browser cannot lay out hundreds of thousands
_ROWS_FOR_OWN_PAGE = 12  # shorter lists share a printed page
_LONGEST_UNBROKEN = 28  # letters in a cell
# A chart keeps the width it was drawn at, so on paper the whole page is scaled down instead.
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2.5rem 0 0.25rem } h3 { margin: 1.5rem 0 0.25rem } p { color: #525c6b; margin: 0 0 0.75rem }
.table { overflow-x: auto; font-size: 13px } table { border-collapse: collapse; min-width: 60% }
th, td { padding: 0.3rem 0.6rem; border-bottom: 1px solid #dde2ea; text-align: left; vertical-align: top }
thead th { background: #e8eef7 } .number { text-align: right; font-variant-numeric: tabular-nums }
.table td, tbody th { white-space: nowrap } .table .long { white-space: normal; min-width: 18rem }
.floor table { width: 100% } .warning { background: #fff4d6 } .section td { border-top: 2px solid #8a919e }
@media screen { .list { content-visibility: auto; contain-intrinsic-size: auto 40rem } }
@media print { body { zoom: 0.64; margin: 0 auto } th, td { padding: 0 0.5rem } .table { overflow: visible }
  tr, .chart, .list { break-inside: avoid } h2, h3, h3 + p { break-after: avoid } .page { break-before: page }
  .floor .long { min-width: 0 } .large td { padding: 0.35rem 0.5rem; font-size: 15px } }
"""


def report_html(result: Result) -> str:
    plan, instance = result.plan, result.plan.instance
    body = [summary_html(summary_lines(result), words_of(instance)), *_charts(plan)]
    body += [
        "<h2>Loads</h2>",
        _table(with_place_once(loads(plan), instance), instance),
        '<h2 class="page">Accepted orders</h2>',
    ]
    for number, (name, load, table, sections) in enumerate(work_lists(plan)):
        page = " page" if number > 0 and len(table["order"]) >= _ROWS_FOR_OWN_PAGE else ""
        rows = _table(table, instance, sections)
        body.append(f'<div class="list{page}"><h3>{escape(name)}</h3><p>{load}.</p>{rows}</div>')
    for heading, table in (
        ("Orders made in parts", orders_in_parts(plan)),
        ("Rejected orders", rejected_orders(plan)),
    ):
        if table:
            body.append(f'<div class="list"><h2>{heading}</h2>{_table(table, instance)}</div>')
    return page_html(f"Production plan: {instance.name}" if instance.name else "Production plan", body)


def page_html(heading: str, body: list[str]) -> str:
    title = escape(heading)
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f'<link rel="icon" href="data:,"><style>{_STYLE}</style>'
        f"<script>{plotly.offline.get_plotlyjs()}</script></head>\n<body>"
        + "\n".join([f"<h1>{title}</h1>", *body])
        + "</body></html>\n"
    )


def summary_html(lines: Iterable[Line], words: Words) -> str:
    rows = []
    shown: dict[str, Any] = {"money": words.money, "weight": words.weight, "share": percent, "": _text}
    for label, value, measure in lines:
        style = ' class="warning"' if label == "Warning" else ""
        rows.append(f"<tr{style}><th>{label}</th><td>{shown[measure](value)}</td></tr>")
    return f"<table>{''.join(rows)}</table>"


def _charts(plan: Plan) -> Iterator[str]:
    """A long plan is drawn a range of periods at a time."""
    for number, (heading, explanation, draw) in enumerate(plan_sections(plan.instance)):
        if draw is period_plan_chart:
            figures = [period_plan_chart(plan, periods=shown) for shown in period_ranges(plan.instance)]
        else:
            figures = [draw(plan)]
        for part, figure in enumerate(figures):
            lead = "" if part else f"<h2>{heading}</h2><p>{explanation}</p>"
            yield f'<div class="chart">{lead}{chart_html(figure, f"chart-{number}-{part}")}</div>'


def chart_html(figure: go.Figure, identifier: str, *, with_tools: bool = False) -> str:
    return plotly.io.to_html(
        figure.update_layout(template="plotly_white"),
        include_plotlyjs=False,
        full_html=False,
        div_id=identifier,
        config={"displaylogo": False} if with_tools else {"displayModeBar": False},
    )


def _table(table: Columns, instance: Instance, sections: list[int] | None = None) -> str:
    return table_html(table, column_titles(table, instance), sections)


def table_html(table: Columns, titles: Mapping[str, ColumnTitle], sections: list[int] | None = None) -> str:
    count = len(next(iter(table.values())))
    if not count:
        return "<p>None.</p>"
    head, columns = [], []
    for (text, measure), cells in zip(titles.values(), table.values(), strict=True):
        style, texts = _column(cells[:_MOST_ROWS], measure)
        head.append(f"<th{style}>{escape(text)}</th>")
        columns.append([f"<td{style}>{cell}</td>" for cell in texts])
    starts = dict.fromkeys((sections or [])[1:], '<tr class="section">')
    rows = "\n".join(
        f"{starts.get(number, '<tr>')}{''.join(row)}</tr>"
        for number, row in enumerate(zip(*columns, strict=True))
    )
    rest = (
        f"<p>The first {_MOST_ROWS:,} of {count:,}. The workbook lists them all.</p>"
        if count > _MOST_ROWS
        else ""
    )
    return f'<div class="table"><table><thead><tr>{"".join(head)}</tr></thead>{rows}</table></div>{rest}'


def _column(cells: list[Any], measure: Measure) -> tuple[str, list[str]]:
    """The class attribute of a column's cells, and their text."""
    if any(isinstance(cell, int | float) for cell in cells):
        show = percent if measure == "share" else f"{{:,.{decimals_for(cells)}f}}".format
        return ' class="number"', ["" if cell is None or cell != cell else show(cell) for cell in cells]
    texts = [_date(cell) if isinstance(cell, date) else escape(cell or "") for cell in cells]
    return ' class="long"' if max(map(len, texts)) > _LONGEST_UNBROKEN else "", texts


def _date(cell: date) -> str:
    return short_time(cell) if isinstance(cell, datetime) else f"{cell.day} {cell:%b %Y}"


def _text(value: str | float | date) -> str:
    if isinstance(value, date):
        return day_text(value)
    return escape(value) if isinstance(value, str) else amount(value)
