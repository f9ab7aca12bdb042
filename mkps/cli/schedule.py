"""``mkps schedule``."""

import argparse
import dataclasses
from functools import partial
from typing import Any

from mkps.analysis.calls import CallList, calls_since
from mkps.book import OrderBook
from mkps.book.dates import minute_of
from mkps.cli import inputs, outputs, running
from mkps.cli.schedule_text import calls_text, list_texts, verdict_text
from mkps.cli.terminal import print_json, printable, tell, tell_notices
from mkps.errors import InputError
from mkps.io.read.schedule import ScheduleFile, read_schedule
from mkps.io.schedule_json import schedule_to_json
from mkps.scheduling.plant_calendar import PlantCalendar
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.solve import book_of, schedule
from mkps.wording.findings import finding_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    running.add_limits(parser)
    running.add_patience(parser, "schedule")
    add = parser.add_argument
    add("--from", dest="earlier", metavar="EARLIER", help="a schedule whose sequence is to be kept")
    add("--now", metavar="TIME", help='schedule from this time on, as in "2027-03-08 06:00"')
    add("--freeze", metavar="TIME", help="with --from: all that begins before this time stays as it is")
    add(
        "--keep-orders",
        action=argparse.BooleanOptionalAction,
        help="with --from: its orders stay, even if they become late (default: once --now has moved on)",
    )
    add("--best", action="store_true", help="with --from: give the best schedule in place of the kept one")
    add("--json", action="store_true", help="print the result as JSON")
    outputs.add_argument(parser)
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.best and not args.earlier:
        raise InputError("--best chooses between the two schedules that --from gives.")
    outputs.check(args.output, [*args.files, args.earlier])
    book, file = book_of(inputs.instance_from(args, by_period=False)), None
    options = {
        name: getattr(args, name)
        for name in ("time_limit", "gap", "patience", "now", "freeze", "keep_orders")
    }
    if args.earlier:
        file = read_schedule(inputs.source(args.earlier), book)
        tell_notices(file.notices)
        book, options["start"] = _carried_on(book, file, args.now), file.earlier
    result = schedule_until_interrupted(book, **options)
    if args.best and result.best:
        result = dataclasses.replace(
            result.best, remarks=tuple(r for r in result.remarks if finding_of(r).kind != "dropped")
        )
    calls = _calls(file, result)
    try:
        outputs.write_each(result, args.output)
    finally:  # a file that cannot be written must not cost the schedule
        if args.json:
            more = {} if calls is None else {"calls": [call._asdict() for call in calls]}
            print_json(schedule_to_json(result, **more))
        else:
            print(*_texts(result, file, calls), sep="\n\n")
    return 0


def schedule_until_interrupted(book: OrderBook, **options: Any) -> ScheduleResult:
    return running.until_interrupted(partial(schedule, book, **options), _progress)


def _carried_on(book: OrderBook, file: ScheduleFile, now: str | None) -> OrderBook:
    """Promises always hold on. The file's other commitments do until the time has moved on."""
    names, calendar = {order.name for order in book.orders}, PlantCalendar(book)
    if file.orders and not any(
        row.order in names and row.machine in calendar.machines for row in file.orders
    ):
        tell("Warning: The earlier schedule has none of these orders on any of these machines.")
    began = minute_of(file.now) or min((minute_of(str(row.start)) or 0 for row in file.orders), default=0)
    has_moved_on = (minute_of(now or book.choices.now) or 0) > began or (0 < began < calendar.start)
    return file.with_promises(book) if has_moved_on else file.resumed(book)


def _calls(file: ScheduleFile | None, result: ScheduleResult) -> CallList | None:
    """None where the file gives no times to compare with."""
    ends = {(row.family, row.order): row.end for row in file.orders if row.end} if file else {}
    return calls_since(ends, result.schedule) if ends else None


def _texts(result: ScheduleResult, file: ScheduleFile | None, calls: CallList | None) -> list[str]:
    parts = [*list_texts(result.schedule), verdict_text(result)]
    if calls is not None:
        parts.append(f"Beside the earlier schedule: {calls_text(calls, result.schedule)}")
    if (best := result.best) is not None:
        lines = [result.price()]
        if best.schedule.timing.score.beats(result.schedule.timing.score):
            its_calls = _calls(file, best)
            lines += [
                best.headline(),
                *([] if its_calls is None else [its_calls.summary()]),
                "To take it, add --best.",
            ]
        parts.append(printable("\n".join(lines)))
    return parts


def _progress(latest: list[ScheduleResult]) -> str:
    if not latest:
        return "Starting (the first run compiles, which takes some seconds)"
    return f"At most {100 * latest[0].gap:.3g}% from the best: {latest[0].headline()}"
