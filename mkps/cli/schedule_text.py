"""A schedule and a call list as text for a terminal."""

from collections import Counter
from datetime import date, datetime
from typing import Any

from mkps.analysis.calls import CallList
from mkps.cli.terminal import printable, table_text, warning_lines, with_flags
from mkps.io.write.plan_tables import Columns
from mkps.io.write.schedule_summary import commitments_text
from mkps.io.write.schedule_tables import late_list, order_list, overtime_list, schedule_titles
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import Schedule
from mkps.wording.dates import short_day, short_time

_MOST_LISTED = 200  # orders, above which each machine gets only a line
_MOST_BAD_NEWS = 30
_SEQUENCE = (
    "machine",
    "sequence",
    "order",
    "customer",
    "family",
    "quantity",
    "start",
    "ready",
    "due",
    "days_late",
)


def verdict_text(result: ScheduleResult) -> str:
    lines = [result.headline(), result.verdict()]
    if commitments := commitments_text(result.schedule):
        lines.append(f"Commitments: {commitments}.")
    lines += warning_lines(result.warnings)
    lines += [f"Note: {with_flags(notice)}" for notice in result.notices]
    return printable("\n".join(lines))


def list_texts(schedule: Schedule, *, with_sequence: bool = True) -> list[str]:
    """What runs when, or for many orders a line for each machine. Then the overtime, and the late and unmade orders."""
    parts, count = [], len(schedule.rows)
    if with_sequence and 0 < count <= _MOST_LISTED:
        table = order_list(schedule, with_extras=False)
        table["days_late"] = [days or None for days in table["days_late"]]
        parts.append(_text({key: table[key][:count] for key in _SEQUENCE if key in table}, schedule))
    elif count:
        hint = "For every order's times, give --output schedule.xlsx or --json."
        parts.append(f"{_text(_machines(schedule), schedule)}\n{hint}")
    if schedule.overtime:
        parts.append(f"Overtime:\n{_text(overtime_list(schedule), schedule, _MOST_BAD_NEWS)}")
    late = late_list(schedule)
    if late["order"]:
        late["ready"] = [ready or "left out" for ready in late["ready"]]
        late["cause"] = list(map(with_flags, late["cause"]))
        del late["status"]
        parts.append(f"Late and unmade orders, the worst first:\n{_text(late, schedule, _MOST_BAD_NEWS)}")
    return parts


def calls_text(calls: CallList, schedule: Schedule) -> str:
    """Only bad news is listed."""
    news = [call for call in calls if call.is_bad_news]
    table: Columns = {
        "customer": [call.customer for call in news],
        "order": [call.order for call in news],
        "due": [call.due for call in news],
        "Was ready": [call.was_ready for call in news],
        "Now ready": [call.now_ready or "left out" for call in news],
        "days_late": [call.days_late or None for call in news],
        "Promise": ["missed" if call.promise_missed else "" for call in news],
    }
    shown = {key: cells for key, cells in table.items() if any(cells)}
    return f"{calls.summary()}\n{_text(shown, schedule, _MOST_LISTED)}" if news else calls.summary()


def _machines(schedule: Schedule) -> Columns:
    ends = {row.machine: row.end for row in schedule}
    counts = {
        "orders": Counter(row.machine for row in schedule),
        "changeovers": Counter(row.machine for row in schedule if row.changes_over),
        "Late": Counter(row.machine for row in schedule if row.days_late),
    }
    columns: Columns = {key: [counted[machine] for machine in ends] for key, counted in counts.items()}
    return {"machine": list(ends), **columns, "Busy until": list(ends.values())}


def _text(table: Columns, schedule: Schedule, most: int = _MOST_LISTED) -> str:
    titles, count = schedule_titles(table, schedule), len(next(iter(table.values())))
    shown = {titles[key].text: list(map(_cell, cells[:most])) for key, cells in table.items()}
    left = [title for title, cells in shown.items() if any(isinstance(cell, str) for cell in cells)]
    text = printable(table_text(shown, left, whole=["Cause"]))
    return f"{text}\n... and {count - most:,} more. --json lists them all." if count > most else text


def _cell(cell: Any) -> Any:
    if isinstance(cell, date):
        return short_time(cell) if isinstance(cell, datetime) else short_day(cell)
    return round(cell, 2) if isinstance(cell, float) else cell
