"""The format mkps-instance, version 1."""

import json
import re
from array import array
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

import numpy as np

from mkps.amounts import Floats
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.json_text import is_text, parse, plain_numbers, shown
from mkps.io.read.findings import Finding, Log, Reading, listed, shorten
from mkps.io.rounding import checked_instance
from mkps.limits import MAX_VALUE, check_size
from mkps.rules import Rule

FORMAT = "mkps-instance"
_KEYS = {
    "the instance": {"format", "version", "name", "knapsacks", "families", "rules", "extras"},
    "knapsacks": {"name", "capacity"},
    "families": {"name", "setup_weight", "setup_cost", "orders"},
    "orders": {"name", "weight", "profit", "extras"},
    "rules": {"kind", "family", "knapsack", "order"},
}
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")


def instance_to_json(instance: Instance) -> str:
    """One line for each knapsack, order and rule."""
    dump = json.JSONEncoder(ensure_ascii=False).encode

    def block(lines: list[str], indent: str) -> str:
        return "[" + ",".join(f"\n{indent} {line}" for line in lines) + (f"\n{indent}]" if lines else "]")

    weight, profit, families = plain_numbers(instance.weight), instance.profit, []
    setups = zip(plain_numbers(instance.setup_weight), _per_knapsack(instance.setup_cost), strict=True)
    for i, (setup_weight, setup_cost) in enumerate(setups):
        members, orders = instance.orders_of(i), []
        for j, earns in zip(members, _per_knapsack(profit[members.start : members.stop]), strict=True):
            order = {"name": instance.orders[j], "weight": weight[j], "profit": earns}
            if extras := {column: cells[j] for column, cells in instance.extras.items() if cells[j]}:
                order["extras"] = extras
            orders.append(dump(order))
        head = dump({"name": instance.families[i], "setup_weight": setup_weight, "setup_cost": setup_cost})
        families.append(f'{head[:-1]}, "orders": {block(orders, "  ")}}}')
    capacities = zip(instance.knapsacks, plain_numbers(instance.capacity), strict=True)
    parts = [
        dump({"format": FORMAT, "version": 1, "name": instance.name})[:-1],
        f'"knapsacks": {block([dump({"name": name, "capacity": size}) for name, size in capacities], " ")}',
        f'"families": {block(families, " ")}',
    ]
    if instance.extras:
        parts.insert(1, f'"extras": {dump(list(instance.extras))}')
    if instance.rules:
        rules = [dump({key: name for key, name in asdict(rule).items() if name}) for rule in instance.rules]
        parts.append(f'"rules": {block(rules, " ")}')
    return ",\n ".join(parts) + "}\n"


def _per_knapsack(table: Floats) -> list[Any]:
    alike = (table == table[:, :1]).all(axis=1).tolist()
    return [row[0] if same else row for row, same in zip(plain_numbers(table), alike, strict=True)]


def instance_from_json(text: str) -> Instance:
    return read_instance("instance.json", text.encode("utf-8", "replace"), Log()).instance


def read_instance(file: str, data: bytes, log: Log) -> Reading:
    document = parse(file, data, FORMAT)
    name = document.get("name")
    reader = _Reader(file, log)
    fields = reader.read(document)
    del document
    log.raise_problems()
    numbers = {role: np.frombuffer(values) for role, values in reader.numbers.items()}
    for role in ("setup_cost", "profit"):
        numbers[role] = numbers[role].reshape(-1, len(fields["knapsacks"]))
    instance = checked_instance(log, numbers, name=name if is_text(name) else PurePath(file).stem, **fields)
    return log.reading(instance, "JSON")


class _Reader:
    """Checks a document entry by entry, logging every fault with the place where it is."""

    def __init__(self, file: str, log: Log) -> None:
        self.file, self.log = file, log
        self.numbers = {
            role: array("d") for role in ("capacity", "setup_weight", "weight", "setup_cost", "profit")
        }
        self.unknown: dict[str, None] = {}

    def read(self, document: dict[str, Any]) -> dict[str, Any]:
        self._note_unknown(document, "the instance")
        knapsacks = list(self._entries(document, "knapsacks", "the instance"))
        families = list(self._entries(document, "families", "the instance"))
        if not knapsacks and not self.log.problem_count:
            self._problem("There is no knapsack.", "Give at least one, with its capacity.")
        self.log.raise_problems()
        sizes = [
            len(orders) if isinstance(orders := entry.get("orders"), list) else 0 for _, entry in families
        ]
        check_size(len(knapsacks), len(families), sum(sizes))
        for name, entry in knapsacks:
            self._add("capacity", entry, f"knapsack {shorten(name)}")
        declared = document.get("extras")
        extras: dict[str, dict[int, str]] = (
            {c: {} for c in declared if is_text(c)} if isinstance(declared, list) else {}
        )
        orders, family_of, assumed = [], [], []
        for i, (family, entry) in enumerate(families):
            owner = f"family {shorten(family)}"
            assumed += [
                f"{role} of {shorten(family)}" for role in ("setup_weight", "setup_cost") if role not in entry
            ]
            entry = {"setup_weight": 0, "setup_cost": 0} | entry
            self._add("setup_weight", entry, owner)
            self._add("setup_cost", entry, owner, len(knapsacks))
            for name, order in self._entries(entry, "orders", owner):
                self._add("weight", order, f"order {name[:60]} of {owner}")
                self._add("profit", order, f"order {name[:60]} of {owner}", len(knapsacks))
                if len(order) > 3:
                    self._add_extras(order, len(orders), extras)
                orders.append(name)
                family_of.append(i)
        if assumed:
            self.log.notice(Finding(f"Not given, and taken as zero: {listed(assumed)}.", self.file))
        rules = self._rules(document) if document.get("rules") is not None else []
        if self.unknown:
            self.log.notice(
                Finding(f"Not understood, and left out: {listed(list(self.unknown))}.", self.file)
            )
        if len(extras) * len(orders) > 10**7:
            raise InputError(f"Too many extra values: {len(extras):,} columns for {len(orders):,} orders.")
        return {
            "knapsacks": [name for name, _ in knapsacks],
            "families": [name for name, _ in families],
            "orders": orders,
            "family_of": np.array(family_of, np.int64),
            "rules": rules,
            "extras": {key: [cells.get(j, "") for j in range(len(orders))] for key, cells in extras.items()},
        }

    def _problem(self, message: str, mend: str | None = None) -> None:
        self.log.problem(Finding(message, self.file, mend=mend))

    def _note_unknown(self, entry: dict[str, Any], key: str) -> None:
        self.unknown |= {f"{other!a} in {key}": None for other in entry.keys() - _KEYS[key]}

    def _entries(self, parent: dict[str, Any], key: str, owner: str) -> Iterator[tuple[str, dict[str, Any]]]:
        if not isinstance(entries := parent.get(key), list):
            self._problem(
                f'"{key}" of {owner} is {shown(entries) if key in parent else "missing"}.', "Give a list."
            )
            return
        for number, entry in enumerate(entries, 1):
            name = entry.get("kind" if key == "rules" else "name") if isinstance(entry, dict) else None
            name = str(name) if type(name) is int else name
            if not is_text(name) or not str(name).strip():
                what = "kind" if key == "rules" else "name"
                self._problem(
                    f'Entry {number} in "{key}" of {owner} has no usable {what}.',
                    f'Give an object with a "{what}".',
                )
                continue
            if key != "orders":
                self._note_unknown(entry, key)
            yield str(name), entry

    def _add(self, role: str, entry: dict[str, Any], owner: str, knapsacks: int = 0) -> None:
        value, least = entry.get(role), -MAX_VALUE if role == "profit" else 0
        if role not in entry:
            self._problem(f'"{role}" of {owner} is missing.', "Add it.")
        elif not knapsacks or not isinstance(value, list):
            self.numbers[role].extend([self._number(value, role, owner, least)] * (knapsacks or 1))
        elif len(value) != knapsacks:
            message = f'"{role}" of {owner} has {len(value)} entries for {knapsacks} knapsacks.'
            self._problem(message, "Give one for each, null where it cannot go; or one number for all.")
        else:
            self.numbers[role].extend([
                cell if type(cell) in (int, float) and least <= cell <= MAX_VALUE
                else np.nan if cell is None
                else self._number(cell, role, owner, least)
                for cell in value
            ])  # fmt: skip

    def _number(self, value: Any, role: str, owner: str, least: float) -> float:
        number = float(value) if isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value.strip()) else value
        if type(number) not in (int, float) or number != number:
            mend = "Give a number, as in 12.5."
        elif not least <= number <= MAX_VALUE:
            mend = "It cannot be negative." if number < 0 == least else f"The limit is {MAX_VALUE:g}."
        else:
            return float(number)
        self._problem(f'"{role}" of {owner} is {shown(value)}.', mend)
        return 0

    def _add_extras(self, order: dict[str, Any], position: int, extras: dict[str, dict[int, str]]) -> None:
        """Other keys of an order, such as "customer", are carried along like those under "extras"."""
        nested = order.get("extras")
        others = {key: value for key, value in order.items() if key not in _KEYS["orders"]}
        for key, value in (others | (nested if isinstance(nested, dict) else {})).items():
            if is_text(key) and value is not None:
                extras.setdefault(key, {})[position] = value if is_text(value) else json.dumps(value)

    def _rules(self, document: dict[str, Any]) -> list[Rule]:
        rules = []
        for number, (_, entry) in enumerate(self._entries(document, "rules", "the instance"), 1):
            try:
                rules.append(Rule(**{key: entry.get(key) for key in _KEYS["rules"]}))  # type: ignore[arg-type]
            except InputError as error:
                self._problem(f"Rule {number} cannot be used. {error}")
        return rules
