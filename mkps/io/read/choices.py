"""The planner's choices, from the options or from a table of settings, and how they change an instance."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from mkps.book import Choices
from mkps.book.choices import CHOICES, OPTIONS
from mkps.book.dates import AmbiguousDates, as_text, read_dates
from mkps.errors import InputError, listed
from mkps.io.names import name_in
from mkps.io.read.findings import Log
from mkps.io.read.options import ReadOptions
from mkps.io.read.tables.table import Table, of_kind
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold
from mkps.model.instance import Instance, order_keys
from mkps.model.rules import Rule
from mkps.wording.findings import Finding

WORDING = ("machine", "period", "family", "weight_unit", "currency")
_WITHOUT_BOOK = ("max_knapsacks", "accept_all")


def given_choices(options: ReadOptions) -> dict[str, Any]:
    """The choices that the options make, checked, as fields of ``Choices``."""
    given = {name: value for name in OPTIONS if (value := getattr(options, name)) is not None}
    day_first = options.dates == "day-first" if options.dates else None
    choices = {name: _typed(name, value, day_first) for name, value in given.items()}
    Choices(**choices)
    return choices


def read_settings(tables: Sequence[Table]) -> tuple[dict[str, Any], dict[str, str]]:
    """The choices and the wording in tables with the columns setting and value."""
    choices, wording = {}, {}
    for table in of_kind(tables, "settings"):
        names, values = sorted(table.fields, key=lambda column: column.role != "setting")
        values.role = "setting"
        rows = zip(table.cells(names).tolist(), table.cells(values).tolist(), strict=True)
        for index, (cell, value) in enumerate(rows):
            name = re.sub(r"[ -]+", "_", fold(cell)).strip("_")
            try:
                if name in CHOICES and value:
                    choices[name] = _typed(name, name_in(value), None)
                    Choices(**choices)
                elif (word := name.removesuffix("_word")) in WORDING:
                    wording[word] = name_in(value)
                elif name == "warning":  # written with the data, so that converting it loses none
                    table.log.warn(Finding(name_in(value)))
                elif name not in CHOICES:
                    table.log.warn(table.at(index, names, "{} is not respected: mkps has no such setting."))
            except InputError as error:
                choices.pop(name, None)
                table.fault(index, values, str(error))
    return choices, wording


def _typed(name: str, value: Any, day_first: bool | None) -> Any:
    """A choice that may be text, such as "15%" or "any". What is not understood is left for ``Choices`` to refuse."""
    if name == "start":
        try:
            return read_dates([as_text(value)], day_first)[0] or value
        except AmbiguousDates as error:
            raise InputError(
                f"The start {error} Write it as {error.day_first} or {error.month_first}."
            ) from None
    if not isinstance(value, str) or name == "working_days" or name not in OPTIONS:
        return value
    text = fold(value).strip()
    if name == "accept_all":
        return True if text in CELL_WORDS["yes"] else False if text in CELL_WORDS["no"] else value
    if text == "any" and name in ("early", "max_knapsacks"):
        return None if name == "early" else text
    if not (number := re.fullmatch(r"(\d{1,15}(?:[.,]\d+)?|\.\d+) ?(%?)", text)):
        return text
    amount = float(number[1].replace(",", "."))
    if name.endswith("penalty"):
        if amount > 1 and not number[2]:
            raise InputError(f"The {name.replace('_', ' ')} is a share of the profit: write {number[1]}%.")
        return round(amount / 100, 12) if number[2] else amount
    return value if number[2] else int(amount) if amount.is_integer() else amount


def with_choices(instance: Instance, choices: Mapping[str, Any], log: Log) -> Instance:
    """The instance under these choices. Without an order book, only two of them have a meaning."""
    if instance.book is not None:
        return instance.book.replace(**choices).compile() if choices else instance
    if idle := [name.replace("_", " ") for name in choices if name not in _WITHOUT_BOOK]:
        why = "the data is no order book with periods and dates"
        log.warn(Finding(f"Not respected: the choice of {listed(idle)}, since {why}."))
    changes: dict[str, Any] = {}
    if limit := choices.get("max_knapsacks"):
        changes["max_knapsacks"] = None if limit == "any" else limit
    if idle:
        changes["warnings"] = (*instance.warnings, *log.warning_texts)
    instance = instance.replace(**changes) if changes else instance
    return accepting_all(instance) if choices.get("accept_all") else instance


def accepting_all(instance: Instance) -> Instance:
    """With a rule to accept each order that no rule rejects."""
    rejected = {(rule.family, rule.order) for rule in instance.rules if rule.kind == "reject"}
    orders = order_keys(instance)
    accepted = [
        Rule("accept", family, order=name) for family, name in orders if (family, name) not in rejected
    ]
    return instance.replace(rules=[*instance.rules, *accepted])
