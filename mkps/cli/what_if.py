"""``mkps what-if``."""

import argparse
import math
from functools import partial

from mkps.analysis.changes import Change, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut
from mkps.analysis.matching import match
from mkps.analysis.phrases import doubt_text, outcome_text, proved_text, search_gain_text
from mkps.analysis.what_if import what_if
from mkps.book.changes import describe
from mkps.cli import alternatives, inputs
from mkps.cli.rule_flags import order_rule
from mkps.errors import InputError
from mkps.io.read.plan import check_plan
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.worth import worth
from mkps.wording.words import words_of

_CHANGES = {
    "--set-capacity": ("KNAPSACK=VALUE", "give a knapsack another capacity"),
    "--set-setup-weight": ("FAMILY=VALUE", "make a family's setup take this much capacity"),
    "--set-setup-cost": ("FAMILY=VALUE", "make it cost this much"),
    "--set-max-knapsacks": ("[FAMILY=]N|any", "let a family, or all, run in so many knapsacks"),
    "--take-out": ("KNAPSACK", "plan without a knapsack"),
    "--force": ("[FAMILY=]ORDER", "accept an order"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="plan", metavar="PLAN", help="the current plan (default: solve first)")
    add = parser.add_argument_group("changes, of which any number can be tried together").add_argument
    for flag, (metavar, about) in _CHANGES.items():
        add(flag, dest="changes", action="append", type=partial(_tagged, flag), metavar=metavar, help=about)
    alternatives.add_arguments(parser)
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if not args.changes:
        raise InputError(f"Give a change to try: {', '.join(_CHANGES)}.")
    alternatives.check_outputs(args)
    instance = inputs.instance_from(args)
    changes = [_change(instance, *given) for given in args.changes]
    current = _current_plan(instance, args.plan) if args.plan else None
    answer = alternatives.answer_of(args, partial(what_if, instance, changes, best=current))
    gain, described = answer.gain, " and ".join(describe(change, words_of(instance)) for change in changes)
    outcome = outcome_text(gain, answer.current, answer.least_change.plan, answer.after.plan)
    lines = [
        f"Current plan: {worth(answer.current).sentence()}",
        f"If you {described}, {outcome}.",
        proved_text(gain, answer.current, answer.before.plan)
        if gain.proved
        else f"Not proved. {doubt_text(gain, instance)}",
        search_gain_text(answer.current, answer.before.plan),
    ]
    document = {
        "format": "mkps-what-if",
        "version": 1,
        "gain": {key: float(amount) for key, amount in gain._asdict().items()},
        "price": float(answer.price),
    }
    earlier = match(answer.current, answer.after.plan.instance)
    alternatives.deliver(
        args, earlier, (answer.least_change, answer.after), list(filter(None, lines)), document
    )
    return 0


def _tagged(flag: str, text: str) -> tuple[str, str]:
    return flag, text


def _current_plan(instance: Instance, file: str) -> Plan:
    check = check_plan(instance, inputs.source(file))
    if check.plan is None:
        raise InputError(
            f"{file} is no plan of this data. {check.broken[0]} To plan changed data, use mkps replan."
        )
    return check.plan


def _change(instance: Instance, flag: str, text: str) -> Change:
    name, _, value = text.rpartition("=")
    if flag == "--take-out":
        return TakeOut(text)
    if flag == "--force":
        return order_rule(instance, "accept", text, flag)
    if flag == "--set-max-knapsacks" and (value == "any" or value.isdecimal()):
        return SetMaxKnapsacks(None if value == "any" else int(value), name or None)
    try:
        amount = float(value)
    except ValueError:
        amount = math.nan
    if flag == "--set-max-knapsacks" or not name or math.isnan(amount):
        raise InputError(f"{flag} takes {_CHANGES[flag][0]}, not {text!r}.")
    if flag == "--set-capacity":
        return SetCapacity(name, amount)
    return SetSetup(name, weight=amount) if flag == "--set-setup-weight" else SetSetup(name, cost=amount)
