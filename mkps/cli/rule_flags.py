"""The flags that add rules, such as ``--pin FAMILY=KNAPSACK``."""

import argparse
from collections.abc import Iterator

from mkps.errors import InputError, listed
from mkps.model.instance import Instance
from mkps.model.origins import has_lots, whole_order_names
from mkps.model.rules import Rule, RuleKind

_FLAGS = {
    "--pin": ("FAMILY=KNAPSACK", "the family must run there"),
    "--bar": ("FAMILY=KNAPSACK", "the family must not run there"),
    "--accept": ("[FAMILY=]ORDER", "the order must be in the plan"),
    "--reject": ("[FAMILY=]ORDER", "the order must not be in the plan"),
    "--place": ("[FAMILY=]ORDER=KNAPSACK", "the order must be in the plan, in that knapsack"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("rules, added to those in the file").add_argument
    for flag, (metavar, about) in _FLAGS.items():
        add(flag, action="append", default=[], metavar=metavar, help=about)
    add("--no-file-rules", action="store_true", help="leave out the rules saved in the file")
    add("--lift-commitments", action="store_true", help="leave out its frozen periods and promises")


def rules_from(instance: Instance, args: argparse.Namespace) -> list[Rule]:
    rules = [_family_rule(instance, "pin", text) for text in args.pin]
    rules += [_family_rule(instance, "bar", text) for text in args.bar]
    rules += [order_rule(instance, "accept", text, "--accept") for text in args.accept]
    rules += [order_rule(instance, "reject", text, "--reject") for text in args.reject]
    return rules + [_place_rule(instance, text) for text in args.place]


def order_rule(instance: Instance, kind: RuleKind, text: str, flag: str, knapsack: str | None = None) -> Rule:
    """The rule on the order that ``[FAMILY=]ORDER`` names. ``flag`` is for error messages."""
    owners = _owners(instance, text)
    if len(owners) > 1:
        raise InputError(f'There is an order {text} in {listed(owners)}: give {flag} "{owners[0]}={text}".')
    named = [(owner, text) for owner in owners]
    named += [pair for pair in splits(text) if pair[0] in instance.families]
    if not named:
        raise InputError(f"{flag}: there is no order {text}.")
    return Rule(kind, named[0][0], knapsack, named[0][1])


def splits(text: str) -> Iterator[tuple[str, str]]:
    """The two sides of each "=" in the text. A name may hold "=" itself."""
    return ((text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == "=")


def _family_rule(instance: Instance, kind: RuleKind, text: str) -> Rule:
    pairs = list(splits(text))
    if not pairs:
        raise InputError(f"--{kind} takes FAMILY=KNAPSACK, not {text!r}.")
    family, knapsack = next((pair for pair in pairs if pair[0] in instance.families), pairs[0])
    return Rule(kind, family, knapsack=knapsack)


def _place_rule(instance: Instance, text: str) -> Rule:
    pairs = list(splits(text))
    if not pairs:
        raise InputError(f"--place takes ORDER=KNAPSACK, not {text!r}.")
    order, knapsack = next((pair for pair in pairs if pair[1] in instance.knapsacks), pairs[-1])
    return order_rule(instance, "place", order, "--place", knapsack)


def _owners(instance: Instance, order: str) -> list[str]:
    """The families with an order of this name, whole or in lots, or with a part of this name."""
    wholes = whole_order_names(instance) if has_lots(instance) else instance.orders
    names = zip(instance.family_of.tolist(), instance.orders, wholes, strict=True)
    return list(dict.fromkeys(instance.families[i] for i, part, whole in names if order in (part, whole)))
