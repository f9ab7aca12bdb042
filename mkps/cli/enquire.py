"""``mkps enquire``."""

import argparse
from typing import Any

from mkps.analysis.enquiry import EnquiryAnswer, Offer, enquire
from mkps.analysis.schedule_check import check_schedule
from mkps.cli import inputs, outputs
from mkps.cli.schedule_text import calls_text
from mkps.cli.terminal import (
    print_document,
    printable,
    tell,
    tell_notices,
    warning_lines,
)
from mkps.errors import InputError
from mkps.io.read.schedule import read_schedule
from mkps.io.write.formats import write
from mkps.scheduling.result import unproved
from mkps.scheduling.solve import book_of

_OFFERS = {"harmless": "harmless", "overtime": "with_overtime", "delays": "with_delays"}
_MOST_FAULTS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="schedule", required=True, metavar="SCHEDULE", help="the schedule as it stands")
    add("--product", required=True, help="a product or a family")
    add("--quantity", dest="pieces", required=True, type=float, metavar="PIECES", help="how many are wanted")
    add("--by", required=True, metavar="DATE", help="when they are wanted, as in 2027-03-12")
    add("--margin", type=float, metavar="AMOUNT", help="what the whole order earns")
    add("--customer", default="", metavar="NAME")
    add("--name", default="", help="of the order (default: ENQ-1, or the next that is free)")
    add("--json", action="store_true", help="print the answer as JSON")
    accepting = parser.add_argument_group("accepting an offer")
    add = accepting.add_argument
    add("--take", nargs="?", const="harmless", choices=_OFFERS, help="the offer to take (default: harmless)")
    add("--book", metavar="FILE", help="write the order book that holds the order and its promise: .json")
    outputs.add_argument(accepting, "write the schedule that holds it")
    inputs.add_arguments(parser, quantity_flag="--quantity-multiplies")


def run(args: argparse.Namespace) -> int:
    if (args.take or args.book or args.output) and not (args.take and args.book and args.output):
        raise InputError("To accept an offer, give all of --take, --book BOOK.json and --output SCHEDULE.")
    if args.take:
        if not args.book.lower().endswith(".json") or args.book in args.output:
            raise InputError("--book takes a name of its own that ends in .json.")
        outputs.check((args.book, *args.output), [*args.files, args.schedule])
    book = book_of(inputs.instance_from(args, by_period=False))
    check = check_schedule(book, read_schedule(inputs.source(args.schedule), book))
    if check.schedule is None:
        step = "The schedule does not fit these files. Bring it up to date with mkps schedule --from."
        raise InputError("\n".join([*check.broken[:_MOST_FAULTS], step]))
    tell_notices(check.notices)
    details = {name: getattr(args, name) for name in ("margin", "customer", "name")}
    answer = enquire(check.schedule, args.product, args.pieces, args.by, **details)
    offers = {name: offer for name, field in _OFFERS.items() if (offer := getattr(answer, field))}
    if args.json:
        document = _document(answer, offers) | {"warnings": check.schedule.warnings}
        print_document(document)
    else:
        print(printable(answer.summary()))
        for name, offer in offers.items():
            if any(call.is_bad_news for call in offer.calls):
                print(f"\nThe calls for --take {name}: {calls_text(offer.calls, offer.schedule)}")
        for line in warning_lines(check.schedule.warnings):
            print(printable(line))
    if args.take:
        _accept(args, answer.order, offers)
    elif offers and not args.json:
        print(
            f"\nTo take the order, add --take {' or '.join(offers)}, with --book BOOK.json --output SCHEDULE."
        )
    return 0


def _accept(args: argparse.Namespace, order: str, offers: dict[str, Offer]) -> None:
    if (offer := offers.get(args.take)) is None:
        others = f" There is {' and '.join(offers)}." if offers else ""
        raise InputError(f"There is no offer {args.take}, so nothing was written.{others}")
    write(offer.schedule.shop.book.compile(), args.book)
    for output in args.output:
        write(unproved(offer.schedule), output)
    tell(f"Accepted as {order}. Wrote {', '.join([args.book, *args.output])}.")


def _document(answer: EnquiryAnswer, offers: dict[str, Offer]) -> dict[str, Any]:
    return {
        "format": "mkps-enquiry",
        "version": 1,
        "order": answer.order,
        "possible": answer.is_possible,
        "ready": answer.ready,
        "offers": [
            {
                "offer": name,
                "ready": offer.ready,
                "text": offer.text,
                "calls": [call._asdict() for call in offer.calls],
            }
            for name, offer in offers.items()
        ],
        "notices": answer.notices,
    }
