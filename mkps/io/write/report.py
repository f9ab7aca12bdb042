"""A result as one HTML page that needs no network: the figures, the charts and the lists."""

from html import escape
from typing import Any

import plotly.io
import plotly.offline

from mkps.charts.numbers import amount, percent
from mkps.charts.plan import plan_sections
from mkps.io.write.plan_tables import Columns, accepted_orders, loads, rejected_orders
from mkps.io.write.summary import summary_rows
from mkps.result import Result

_MOST_ROWS = 2_000  # in one list: a browser cannot lay out hundreds of thousands
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2.5rem 0 0.25rem } h3 { margin: 1.5rem 0 0.25rem } p { color: #525c6b; margin: 0 0 0.75rem }
.table { overflow-x: auto } table { border-collapse: collapse; min-width: 60% }
th, td { padding: 0.3rem 0.8rem; border-bottom: 1px solid #dde2ea; text-align: left; vertical-align: top }
thead th { background: #e8eef7 } .number { text-align: right; font-variant-numeric: tabular-nums }
@media print { tr, .chart { break-inside: avoid } h2, h3 { break-after: avoid } }
"""


def report_html(result: Result) -> str:
    plan = result.plan
    title = escape(f"Production plan: {plan.instance.name}".removesuffix(": "))
    figures = "".join(
        f"<tr><th>{label}</th><td>{_text(value)}</td></tr>" for label, value in summary_rows(result).items()
    )
    body = [f"<h1>{title}</h1><table>{figures}</table>"]
    for number, (heading, explanation, chart) in enumerate(plan_sections(plan.instance)):
        drawing = plotly.io.to_html(
            chart(plan).update_layout(template="plotly_white"),
            include_plotlyjs=False,
            full_html=False,
            div_id=f"chart-{number}",
            config={"displayModeBar": False},
        )
        body.append(f'<div class="chart"><h2>{heading}</h2><p>{explanation}</p>{drawing}</div>')
    load, accepted, start = loads(plan), accepted_orders(plan), 0
    body += ["<h2>Loads</h2>", _table(load), "<h2>Accepted orders</h2>"]
    del accepted["knapsack"]
    for knapsack, count in zip(load["knapsack"], load["orders"], strict=True):
        body += [
            f"<h3>{escape(knapsack)}</h3>",
            _table({key: cells[start : start + count] for key, cells in accepted.items()}),
        ]
        start += count
    body += ["<h2>Rejected orders</h2>", _table(rejected_orders(plan))]
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f'<link rel="icon" href="data:,"><style>{_STYLE}</style>'
        f"<script>{plotly.offline.get_plotlyjs()}</script></head>\n<body>"
        + "\n".join(body)
        + "</body></html>\n"
    )


def _table(table: Columns) -> str:
    count = len(next(iter(table.values())))
    if not count:
        return "<p>None.</p>"
    head, columns = [], []
    for header, cells in table.items():
        is_number = not isinstance(cells[0], str)
        style = ' class="number"' * is_number
        show = percent if is_number and header == "utilisation" else _text
        label = header.replace("_", " ") if is_number else header
        head.append(f"<th{style}>{escape(label[:1].upper() + label[1:])}</th>")
        columns.append([f"<td{style}>{show(cell)}</td>" for cell in cells[:_MOST_ROWS]])
    rows = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    rest = f"<p>The first {_MOST_ROWS:,} of {count:,}. The workbook lists them all.</p>" * (
        count > _MOST_ROWS
    )
    return f'<div class="table"><table><thead><tr>{"".join(head)}</tr></thead>{rows}</table></div>{rest}'


def _text(value: Any) -> str:
    return escape(value) if isinstance(value, str) else "" if value != value else amount(value)
