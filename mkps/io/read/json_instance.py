"""Reading the format mkps-instance."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from mkps.book import OrderBook
from mkps.errors import InputError, listed, shorten
from mkps.io.book_json import FORMAT as BOOK_FORMAT
from mkps.io.book_json import book_from_document
from mkps.io.json_text import is_text, parse, shown
from mkps.io.read.concerns import header_looks_like_limit
from mkps.io.read.findings import Log, located
from mkps.io.read.json_outline import Outline
from mkps.io.read.reading import Reading
from mkps.io.rounding import checked_instance
from mkps.model.amounts import Floats
from mkps.model.fields import FIELDS, fields_of, json_keys
from mkps.model.goal import Goal
from mkps.model.instance import Instance
from mkps.model.limits import MAX_VALUE, check_size
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, finding_of, upgraded

FORMAT = "mkps-instance"
_OPTIONAL_KEYS = ("rules", "extras", "warnings", "wording", "goal")
_KEYS = {
    "the instance": {"format", "version", "name", "knapsacks", "families", *_OPTIONAL_KEYS},
    "knapsacks": {"name", *json_keys("knapsack")},
    "families": {"name", "orders", *json_keys("family")},
    "orders": {"name", *json_keys("order")},
    "rules": {"kind", "family", "knapsack", "order"},
}
_MOST_EXTRA_VALUES = 10**7
_MOST_KEYS_JUDGED = 1_000
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_NUMBER_TYPES = frozenset({int, float})
_CELL_TYPES = _NUMBER_TYPES | {type(None)}
_MISSING = object()

Entry = dict[str, Any]


def read_instance(file: str, data: bytes, log: Log) -> Reading:
    """The instance in a file's bytes. A file with too many entries is refused before it is parsed."""
    outline = Outline(file, data)
    knapsacks, families = outline.entries("knapsacks"), outline.entries("families")
    check_size(len(knapsacks), len(families), len(outline.entries("orders")))  # those of an order book
    check_size(len(knapsacks), len(families), len(outline.entries("orders", families)))
    document = parse(file, data, FORMAT, BOOK_FORMAT, outline=outline, compact=_compact_order)
    del outline
    if document.get("format") == BOOK_FORMAT:
        return log.reading(_compiled(book_from_document(document), file, log), "JSON")
    name, stored_book = document.get("name"), document.pop("book", None)
    goal = Goal.from_document(document["goal"]) if "goal" in document else None
    reader = _Reader(file, log)
    fields = reader.read(document)
    del document
    numbers = reader.numbers()
    log.raise_problems()
    instance = checked_instance(log, numbers, name=name if is_text(name) else PurePath(file).stem, **fields)
    if stored_book is not None:
        instance = _with_book(instance, stored_book, file, log)
    if goal:
        instance = instance.replace(goal=goal)
    if log.warnings:
        instance = instance.replace(warnings=(*instance.warnings, *log.warning_texts))
    return log.reading(instance, "JSON")


def _compiled(book: OrderBook, file: str, log: Log) -> Instance:
    book = book if book.name else book.replace(name=PurePath(file).stem)
    for notice in book.notices:
        log.notice(finding_of(notice))
    return book.compile()


def _with_book(instance: Instance, stored: Any, file: str, log: Log) -> Instance:
    """The instance with the order book that is stored beside it. A book that was edited is compiled anew."""
    fingerprint = stored.pop("compiles_to", None) if isinstance(stored, dict) else None
    book = book_from_document(stored)
    compiled = _compiled(book, file, log)
    if instance.fingerprint in (fingerprint, compiled.fingerprint):
        return compiled
    if compiled.fingerprint != fingerprint:
        mend = 'Remove "book" to use the instance, or keep only what "book" holds to use the order book.'
        raise InputError(f'Both "book" and the instance beside it were changed. {mend}')
    message = "The instance differs from the order book it came from, and is used as it stands."
    log.notice(located(message, file))
    return instance.replace(book=book)


def _compact_order(entry: Entry) -> None:
    """Turn an order's lists of numbers into arrays as soon as it is parsed, which take a quarter of the memory."""
    if "profit" in entry and type(entry.get("name")) is str:
        for role in ("weight", "profit"):
            if type(cells := entry.get(role)) is list and _CELL_TYPES.issuperset(map(type, cells)):
                try:
                    entry[role] = np.array(cells, np.float64)
                except OverflowError:  # reported later, with its place
                    continue


class _Reader:
    """Checks a document entry by entry, logging every fault with the place where it is."""

    def __init__(self, file: str, log: Log) -> None:
        self.file, self.log = file, log
        self.knapsacks: list[str] = []
        self.families: list[str] = []
        self.orders: list[str] = []
        self.family_of: list[int] = []
        self.values: dict[str, list[Any]] = {field.name: [] for field in FIELDS if field.is_amount}
        self.unknown: dict[str, None] = {}
        self._keys_judged = 0

    def read(self, document: Entry) -> dict[str, Any]:
        """The instance's arguments, but for its name and its ``numbers``."""
        self._note_unknown(document, "the instance")
        knapsacks = list(self._entries(document, "knapsacks", "the instance"))
        families = list(self._entries(document, "families", "the instance"))
        if not knapsacks and not self.log.problem_count:
            self._problem("There is no knapsack.", "Give at least one, with its capacity.")
        self.log.raise_problems()
        lists = [orders for _, entry in families if isinstance(orders := entry.get("orders"), list)]
        check_size(len(knapsacks), len(families), sum(map(len, lists)))
        self.knapsacks, self.families = [name for name, _ in knapsacks], [name for name, _ in families]
        self.values["capacity"] = [entry.get("capacity", _MISSING) for _, entry in knapsacks]
        self._read_setups(families)
        fields = {
            "knapsacks": self.knapsacks,
            "families": self.families,
            "extras": self._read_orders(families, document.get("extras")),
            "orders": self.orders,
            "family_of": np.array(self.family_of, np.int64),
            **{
                f.name: [self._limit(f.header, *row) for row in families]
                for f in fields_of("family", "limit")
            },
            **{
                field.name: self._knapsack_texts(knapsacks, field.header, document.get("version"))
                for field in fields_of("knapsack", "label")
            },
            "rules": self._rules(document) if document.get("rules") is not None else [],
            "warnings": self._warnings(document.get("warnings")),
            "wording": self._wording(document.get("wording")),
        }
        if self.unknown:
            self._notice(f"Not understood, and left out: {listed(list(self.unknown))}.")
        return fields

    def numbers(self) -> dict[str, Floats]:
        """A column or a table for each kind of number. Call it once, after ``read``."""

        def knapsack(t: int) -> str:
            return f"knapsack {shorten(self.knapsacks[t])}"

        def family(i: int) -> str:
            return f"family {shorten(self.families[i])}"

        def order(j: int) -> str:
            return f"order {shorten(self.orders[j])} of {family(self.family_of[j])}"

        numbers = {"capacity": self._in_range(self._table("capacity", knapsack), "capacity", knapsack)}
        for weight, money, owner in (("setup_weight", "setup_cost", family), ("weight", "profit", order)):
            weights, amounts = self._table(weight, owner), self._table(money, owner)
            if weights.ndim == amounts.ndim == 2:
                weights[np.isnan(amounts)] = np.nan  # not used where it cannot go
            numbers[weight] = self._in_range(weights, weight, owner)
            numbers[money] = self._in_range(amounts, money, owner)
        return numbers

    def _read_setups(self, families: list[tuple[str, Entry]]) -> None:
        assumed = []
        for name, entry in families:
            for role, *_ in fields_of("family", "weight", "money"):
                self.values[role].append(entry.get(role, 0))
                if role not in entry:
                    assumed.append(f"{role} of {shorten(name)}")
        if assumed:
            self._notice(f"Not given, and taken as zero: {listed(assumed)}.")

    def _read_orders(self, families: list[tuple[str, Entry]], declared: Any) -> dict[str, list[str]]:
        """Take in the orders, and return their extra columns."""
        extras: dict[str, dict[int, str]] = {
            column: {} for column in (declared if isinstance(declared, list) else ()) if is_text(column)
        }
        orders, weights, profits = self.orders, self.values["weight"], self.values["profit"]
        loose: Entry = {}
        for i, (family, entry) in enumerate(families):
            for name, order in self._entries(entry, "orders", f"family {shorten(family)}"):
                if len(order) > 3:
                    loose |= _add_extras(order, len(orders), extras)
                orders.append(name)
                weights.append(order.get("weight", _MISSING))
                profits.append(order.get("profit", _MISSING))
            self.family_of += [i] * (len(orders) - len(self.family_of))
        for key in loose:
            self._warn_if_limit(key, "orders")
        if len(extras) * len(orders) > _MOST_EXTRA_VALUES:
            raise InputError(f"Too many extra values: {len(extras):,} columns for {len(orders):,} orders.")
        return {key: [cells.get(j, "") for j in range(len(orders))] for key, cells in extras.items()}

    def _limit(self, key: str, family: str, entry: Entry) -> int | None:
        limit = entry.get(key, 1)
        if limit is None or limit == "any":
            return None
        if type(limit) in _NUMBER_TYPES and 1 <= limit <= MAX_VALUE and limit == int(limit):
            return int(limit)
        message = f'"{key}" of family {shorten(family)} is {shown(limit)}.'
        self._problem(message, "Give a whole number from 1 up, or null for any number.")
        return 1

    def _knapsack_texts(self, knapsacks: list[tuple[str, Entry]], key: str, version: Any) -> list[str] | None:
        texts = [entry.get(key) for _, entry in knapsacks]
        if all(text is None for text in texts):
            return None
        if version in (1, "1"):  # such a file keeps the fingerprint that it always had
            self.unknown[f"{key!a} in knapsacks (version 2 has it)"] = None
            return None
        for name, text in zip(self.knapsacks, texts, strict=True):
            if _name(text) is None:
                found = "missing" if text is None else shown(text)
                mend = "Give a name for every knapsack, or for none."
                self._problem(f'"{key}" of knapsack {shorten(name)} is {found}.', mend)
        return [str(text) for text in texts]

    def _warnings(self, given: Any) -> list[str]:
        if given is None or (isinstance(given, list) and all(map(is_text, given))):
            return list(map(upgraded, given or ()))
        self._problem(f'"warnings" is {shown(given)}.', "Give a list of sentences.")
        return []

    def _wording(self, given: Any) -> dict[str, str]:
        if given is None or (isinstance(given, dict) and all(map(is_text, (*given, *given.values())))):
            return given or {}
        self._problem(f'"wording" is {shown(given)}.', 'Give words by their keys, as in {"period": "week"}.')
        return {}

    def _rules(self, document: Entry) -> list[Rule]:
        rules = []
        for number, (_, entry) in enumerate(self._entries(document, "rules", "the instance"), 1):
            try:
                rules.append(Rule(**{key: entry.get(key) for key in _KEYS["rules"]}))  # type: ignore[arg-type]
            except InputError as error:
                self._problem(f"Rule {number} cannot be used. {error}")
        return rules

    def _entries(self, parent: Entry, key: str, owner: str) -> Iterator[tuple[str, Entry]]:
        """The name and content of each object in a list."""
        if not isinstance(entries := parent.get(key), list):
            found = shown(entries) if key in parent else "missing"
            self._problem(f'"{key}" of {owner} is {found}.', "Give a list.")
            return
        named_by = "kind" if key == "rules" else "name"
        for number, entry in enumerate(entries, 1):
            if type(entry) is not dict or (name := _name(entry.get(named_by))) is None:
                message = f'Entry {number} in "{key}" of {owner} has no usable {named_by}.'
                self._problem(message, f'Give an object with a "{named_by}".')
                continue
            if key != "orders":
                self._note_unknown(entry, key)
            yield name, entry

    def _table(self, role: str, owner: Callable[[int], str]) -> Floats:
        """The role's values as a column or, if any of them is a list, as a table with NaN for null."""
        values, width = self.values.pop(role), len(self.knapsacks)
        lists = () if role == "capacity" else (list, np.ndarray)
        has_lists = not set(map(type, values)).isdisjoint(lists)
        table = np.zeros((len(values), width) if has_lists else len(values))
        for row, value in enumerate(values):
            if type(value) not in lists:
                table[row] = self._number(value, role, owner, row)
            elif len(value) != width:
                message = f'"{role}" of {owner(row)} has {len(value)} entries for {width} knapsacks.'
                self._problem(message, "Give one for each, null where it cannot go; or one number for all.")
            elif type(value) is list:
                table[row] = [np.nan if x is None else self._number(x, role, owner, row) for x in value]
            else:
                table[row] = value
        return table

    def _number(self, value: Any, role: str, owner: Callable[[int], str], row: int) -> float:
        """The value as a float. Only a whole number that no float can hold is checked for its size here."""
        if type(value) is float or (type(value) is int and abs(value) <= MAX_VALUE):
            return value
        if isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value.strip()):
            return float(value)
        if value is _MISSING:
            self._problem(f'"{role}" of {owner(row)} is missing.', "Add it.")
        else:
            mend = f"The limit is {MAX_VALUE:g}." if type(value) is int else "Give a number, as in 12.5."
            self._problem(f'"{role}" of {owner(row)} is {shown(value)}.', mend)
        return 0

    def _in_range(self, table: Floats, role: str, owner: Callable[[int], str]) -> Floats:
        least, rows = -MAX_VALUE if role == "profit" else 0, table if table.ndim == 2 else table[:, None]
        wrong = (rows < least) | (rows > MAX_VALUE)

        def finding(row: int) -> Finding:
            value = rows[row, wrong[row].argmax()]
            mend = "It cannot be negative." if value < 0 == least else f"The limit is {MAX_VALUE:g}."
            return located(f'"{role}" of {owner(row)} is {value:.15g}.', self.file, mend=mend)

        faulty = np.flatnonzero(wrong.any(axis=1)).tolist()
        self.log.many_problems(map(finding, faulty), len(faulty))
        return table

    def _notice(self, message: str) -> None:
        self.log.notice(located(message, self.file))

    def _problem(self, message: str, mend: str | None = None) -> None:
        self.log.problem(located(message, self.file, mend=mend))

    def _note_unknown(self, entry: Entry, key: str) -> None:
        for other in entry:
            if other not in _KEYS[key] and (place := f"{other!a} in {key}") not in self.unknown:
                self.unknown[place] = None
                self._warn_if_limit(other, key)

    def _warn_if_limit(self, key: str, where: str) -> None:
        self._keys_judged += 1
        if self._keys_judged <= _MOST_KEYS_JUDGED and is_text(key) and header_looks_like_limit(key):
            message = f'Not respected: "{shorten(key)}" in {where} looks like a limit, and this format has no such key.'
            self.log.warn(located(message, self.file, mend="Give the data as tables, or remove the key."))


def _name(value: Any) -> str | None:
    """A whole number or some text as a name, or None if the value is no name."""
    if type(value) is int:
        return str(value)
    return value if is_text(value) and value.strip() else None


def _add_extras(order: Entry, position: int, extras: dict[str, dict[int, str]]) -> Entry:
    """Carry an order's other keys, such as "customer", along like those under "extras", and return them."""
    nested = order.get("extras")
    others = {key: value for key, value in order.items() if key not in _KEYS["orders"]}
    for key, value in (others | (nested if isinstance(nested, dict) else {})).items():
        if is_text(key) and value is not None:
            text = value if is_text(value) else json.dumps(value, default=np.ndarray.tolist)
            extras.setdefault(key, {})[position] = text
    return others
