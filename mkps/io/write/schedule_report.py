"""A schedule as one HTML page that needs no network: the figures, the Gantt chart, and the lists."""

from collections.abc import Iterator
from html import escape

from mkps.charts.gantt import gantt_chart
from mkps.io.write.plan_tables import Columns
from mkps.io.write.report import chart_html, page_html, summary_html, table_html
from mkps.io.write.schedule_summary import schedule_lines
from mkps.io.write.schedule_tables import floor_lists, late_list, order_list, overtime_list, schedule_titles
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import Schedule

_MOST_FLOOR_ROWS = 6_000  # a browser is slow with more, so the later days are left to the workbook
_ROWS_IN_LARGE_PRINT = 28  # a floor list of up to so many rows fills a page in larger letters


def schedule_report(result: ScheduleResult) -> str:
    schedule = result.schedule
    body = [
        summary_html(schedule_lines(result), result.words),
        f'<div class="chart"><h2>What runs when</h2>{chart_html(gantt_chart(schedule), "gantt")}</div>',
        f"<h2>Late and unmade orders</h2>{_table(late_list(schedule), schedule)}",
    ]
    if schedule.overtime:
        body.append(f'<div class="list"><h2>Overtime</h2>{_table(overtime_list(schedule), schedule)}</div>')
    orders = {key: cells for key, cells in order_list(schedule, with_extras=False).items() if key != "cause"}
    body += [f'<h2 class="page">All orders</h2>{_table(orders, schedule)}', *_floor_pages(schedule)]
    return page_html("Production schedule", body)


def _floor_pages(schedule: Schedule) -> Iterator[str]:
    """Day by day, so that tomorrow's pages lie together."""
    rows = 0
    for floor in sorted(floor_lists(schedule), key=lambda floor: floor.start.date()):
        title = escape(": ".join(filter(None, (floor.machine, floor.when))))
        if rows > _MOST_FLOOR_ROWS:
            yield f'<p class="page">The workbook has the further lists, from {title} on.</p>'
            return
        rows += (count := len(floor.table["order"]))
        size = " large" if count <= _ROWS_IN_LARGE_PRINT else ""
        yield f'<div class="list page floor{size}"><h2>{title}</h2>{_table(floor.table, schedule)}</div>'


def _table(table: Columns, schedule: Schedule) -> str:
    return table_html(table, schedule_titles(table, schedule))
