"""The headline figures of a schedule, as the workbook and the report list them."""

from collections import Counter
from datetime import date

from mkps.io.write.schedule_tables import commitments_in
from mkps.io.write.summary import Line, rules_text
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import Schedule
from mkps.wording.dates import short_time


def schedule_lines(result: ScheduleResult) -> list[Line]:
    """The lines that have a value for this result."""
    schedule, totals, words = result.schedule, result.schedule.totals, result.words
    shop, overtime = schedule.shop, len(schedule.overtime)
    last = max((row.end for row in schedule), default=None)
    lines = [
        Line("Written on", date.today()),
        Line("In short", result.headline()),
        Line("How good it is", result.verdict()),
        Line("Keeping the sequence", result.price()),
        *(Line("Warning", warning) for warning in result.warnings),
        Line("Starts", short_time(shop.time(shop.tick(shop.calendar.start)))),
        Line("Last order ready", last and short_time(last)),
        Line("Run time", round(totals.run_time, 2), "weight"),
        Line(
            "Profit before these costs",
            totals.gross_profit if shop.prices.goal == "profit" else None,
            "money",
        ),
        Line("Cost of changeovers", totals.changeover_cost or None, "money"),
        Line("Cost of lateness", totals.late_cost or None, "money"),
        Line("Cost of overtime", totals.overtime_cost or None, "money"),
        Line("Overtime", words.count(overtime, "shift") if overtime else None),
        Line("Commitments", commitments_text(schedule)),
        Line("Rules", rules_text(shop.book.rules)),
        *(Line("Note", notice) for notice in result.notices),
    ]
    return [line for line in lines if line.value not in ("", None)]


def commitments_text(schedule: Schedule) -> str:
    """As in "frozen until 2027-03-03 06:00; fixed place: 12; promised date: 1"."""
    book, (kinds, promises) = schedule.shop.book, commitments_in(schedule.shop)
    counts = Counter("promised date" if promises[j] else kind for j, kind in kinds.items())
    counts["booked overtime"] = len(book.booked_overtime)
    said = [f"frozen until {book.choices.frozen_until}"] if book.choices.frozen_until else []
    return "; ".join([*said, *(f"{kind}: {count:,}" for kind, count in counts.items() if count)])
