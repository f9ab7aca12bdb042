"""Putting the tables together as one instance."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io import orders as order_rows
from mkps.io import setups
from mkps.io.capacity_option import given_knapsacks
from mkps.io.findings import Finding, Log, Reading, listed, shorten
from mkps.io.names import Names, knapsack_key, name_in, name_key, numbered_apart
from mkps.io.orders import Orders, Rows
from mkps.io.rounding import checked_instance
from mkps.io.tables import Table
from mkps.io.values import GIVEN
from mkps.limits import check_size
from mkps.rules import Rule, RuleKind

_KIND_ORDER = ("knapsacks", "families", "orders", "profits")


def assemble(
    tables: Sequence[Table], given: Table, given_names: Sequence[str], name: str, log: Log
) -> Reading:
    families, knapsacks = Names(), Names(knapsack_key)
    data = sorted(
        (table for table in tables if table.kind != "rules"), key=lambda t: _KIND_ORDER.index(t.kind)
    )
    parts = [order_rows.identify(table, families, knapsacks, log) for table in data]
    for column in (column for table in data for column in table.all("profit") if column.knapsack):
        knapsacks.add(column.knapsack)
    if len(given.rows):
        codes = np.array(given_knapsacks(given, given_names, knapsacks))
        parts.append(Rows(given, np.full(len(codes), -1), codes, np.zeros(len(codes), bool)))
    if not len(knapsacks):
        knapsacks.add("Knapsack 1")
    blocks = [order_rows.gather(rows, log) for rows in parts if rows.table.kind == "orders"]
    if not len(families) and not log.problem_count and not any(len(table.rows) for table in data):
        log.problem(blocks[0].rows.table.about(None, "There are no orders below the header.", "Add some."))
    family_of = np.concatenate([orders.rows.family[orders.first] for orders in blocks])
    check_size(len(knapsacks), len(families), len(family_of))

    profit = _profits(blocks, parts, family_of, knapsacks, log)
    wanted = np.zeros((len(families), len(knapsacks)), bool)
    for t in range(len(knapsacks)):
        wanted[family_of[~np.isnan(profit[:, t])], t] = True
    _check_listed(parts, log)
    numbers = {
        "weight": np.concatenate([order_rows.weights(orders, log) for orders in blocks]),
        "profit": profit,
        "setup_weight": setups.setup_weights(parts, families, log),
        "setup_cost": setups.setup_costs(parts, families, knapsacks, wanted, log),
        "capacity": setups.capacities(parts, knapsacks, log),
    }
    missing = [role for role in ("setup_weight", "setup_cost") if not any(table.one(role) for table in data)]
    _remark(data, missing, families, knapsacks, wanted, log)
    uncapped = [knapsacks[t] for t in np.flatnonzero(np.isnan(numbers["capacity"]))]
    numbers["capacity"] = np.where(np.isnan(numbers["capacity"]), 0, numbers["capacity"])
    names = _order_names(blocks, family_of, log)
    rules = _rules(
        [table for table in tables if table.kind == "rules"], families, knapsacks, names, family_of, log
    )
    reading = None
    if not log.problem_count:
        labels: dict[str, Any] = {"knapsacks": knapsacks.all(), "families": families.all(), "orders": names}
        extras = order_rows.extras(blocks, log)
        instance = checked_instance(
            log, numbers, name=name, family_of=family_of, rules=rules, extras=extras, **labels
        )
        reading = log.reading(instance, _layout(data), missing)
    if uncapped or reading is None:
        _refuse(reading, uncapped, parts, log)
    return cast(Reading, reading)


def _refuse(draft: Reading | None, uncapped: list[str], parts: list[Rows], log: Log) -> None:
    if uncapped:
        sources = [(rows.table, column) for rows in parts for column in rows.table.all("capacity")]
        if len(parts) == 1 and not sources and uncapped == ["Knapsack 1"]:
            message = "No capacity is given."
            mend = 'Give one for each knapsack, as in --capacity "Line A=40" "Line B=37.5", or add a table of them.'
        else:
            message = f"No capacity is given for {listed(uncapped)}."
            mend = f'Give it with --capacity "{shorten(uncapped[0])}=40", or in the file; and check the spelling.'
        table, column = sources[0] if sources and sources[0][0].grid.file != GIVEN else (parts[0].table, None)
        log.problem(table.about(column, message, mend)._replace(row=None))
    error = log.error()
    error.draft = draft and dataclasses.replace(draft, uncapped=tuple(uncapped))
    raise error


def _profits(blocks: list[Orders], parts: list[Rows], family_of: Ints, knapsacks: Names, log: Log) -> Floats:
    profit = np.full((len(family_of), len(knapsacks)), np.nan)
    start = 0
    for orders in blocks:
        order_rows.profits(
            orders.rows, orders.of_row, profit[start : start + len(orders.names)], knapsacks, log
        )
        start += len(orders.names)
    for rows in (rows for rows in parts if rows.table.kind == "profits"):
        order_rows.profits(rows, _looked_up(rows, blocks, family_of, log), profit, knapsacks, log)
    nowhere = np.isnan(profit).all(axis=1)
    for orders in blocks:
        own, nowhere = nowhere[: len(orders.names)], nowhere[len(orders.names) :]
        message = "The order has no profit in any knapsack, so it cannot be accepted."
        orders.rows.table.remark(log, order_rows.first_rows(orders, own), None, message)
    return profit


def _looked_up(rows: Rows, blocks: list[Orders], family_of: Ints, log: Log) -> Ints:
    """The order that each row of a separate table of profits is about."""
    table, keys = rows.table, [name_key(name) for orders in blocks for name in orders.names]
    owners = family_of.tolist() if table.one("family") else [-1] * len(keys)
    uses, position = (
        Counter(zip(owners, keys, strict=True)),
        dict(map(reversed, enumerate(zip(owners, keys, strict=True)))),
    )  # type: ignore[arg-type]
    asked = list(zip(rows.family.tolist(), map(name_key, table.names("order")), strict=True))
    found = np.array([position[key] if uses[key] == 1 else -1 for key in asked], np.int64)
    table.refuse(
        log, found < 0, table.one("order"), "{} names no order, or several.", "Check it against the orders."
    )
    again = np.ones(len(found), bool)
    again[np.unique(np.column_stack([found, rows.knapsack]), axis=0, return_index=True)[1]] = False
    table.refuse(
        log, again & (found >= 0), table.one("order"), "{} has a profit above already.", "Keep one row."
    )
    return found


def _check_listed(parts: list[Rows], log: Log) -> None:
    """A family that the table of families lacks is most often a typing error."""
    lists = [rows for rows in parts if rows.table.kind == "families" and len(rows.family)]
    if not lists:
        return
    known = np.concatenate([rows.family for rows in lists])
    for rows in parts:
        if rows.table.kind == "orders" and not rows.table.all("setup_weight", "setup_cost"):
            codes, first = np.unique(rows.family, return_index=True)
            strangers = np.zeros(len(rows.family), bool)
            strangers[first[(codes >= 0) & ~np.isin(codes, known)]] = True
            message = f"{{}} is not among the families in {lists[0].table.grid.label}."
            mend = "Correct the spelling, or add the family with its setups."
            rows.table.refuse(log, strangers, rows.table.one("family"), message, mend)


def _remark(
    tables: list[Table], missing: list[str], families: Names, knapsacks: Names, wanted: np.ndarray, log: Log
) -> None:
    if missing:
        what = " or ".join(role.replace("_", " ") for role in missing)
        log.notice(
            Finding(f"No column gives a {what}: taken as zero for every family.", tables[-1].grid.file)
        )
    for what, names in (("family", families), ("knapsack", knapsacks)):
        merged = [code for code, cells in enumerate(names.spellings) if len(cells) > 1]
        if merged:
            spellings = listed([f'"{name_in(cell)}"' for cell in names.spellings[merged[0]]], 4)
            log.notice(
                Finding(f"{spellings} were read as one {what}, {shorten(names[merged[0]])}."), len(merged)
            )
    if wanted.any() and len(idle := np.flatnonzero(~wanted.any(axis=0))):
        log.notice(
            Finding(f"No order has a profit in {listed([knapsacks[t] for t in idle])}, so it stays empty.")
        )


def _order_names(blocks: list[Orders], family_of: Ints, log: Log) -> list[str]:
    typed = [name for orders in blocks for name in orders.names]
    if len(set(typed)) == len(typed):
        return typed
    names, start = numbered_apart(typed, family_of.tolist()), 0
    for orders in blocks:
        table, own = orders.rows.table, slice(start, start + len(orders.names))
        renamed = np.array([old != new for old, new in zip(typed[own], names[own], strict=True)], bool)
        if renamed.any():
            message = f"{{}} comes again in its family. Each line is an order: this is {shorten(names[own][renamed.argmax()])}."
            table.remark(
                log,
                order_rows.first_rows(orders, renamed),
                table.one("order"),
                message,
                "Delete it if it is a copy.",
            )
        start = own.stop
    spread = Counter(name for name, _ in set(zip(typed, family_of.tolist(), strict=True)))
    if shared := [name for name, count in spread.items() if count > 1]:
        message = (
            f"The order name {shorten(min(shared))} is in several families: each is an order of its own."
        )
        log.notice(Finding(message, blocks[0].rows.table.grid.file), len(shared))
    return names


def _rules(
    tables: list[Table], families: Names, knapsacks: Names, orders: list[str], family_of: Ints, log: Log
) -> list[Rule]:
    rules = []
    known = set(zip(family_of.tolist(), orders, strict=True)) if tables else set()
    for table in tables:
        cells = zip(*(table.names(role) for role in ("rule", "family", "knapsack", "order")), strict=True)
        for index, (kind, family, knapsack, order) in enumerate(cells):
            i, t = families.find(family), knapsacks.find(knapsack)
            if i is None:
                log.problem(table.at(index, table.one("family"), "{} is no family.", "Check the spelling."))
            elif knapsack and t is None:
                log.problem(
                    table.at(index, table.one("knapsack"), "{} is no knapsack.", "Check the spelling.")
                )
            elif order and (i, name_in(order)) not in known:
                log.problem(
                    table.at(
                        index, table.one("order"), "{} is no order of that family.", "Check the spelling."
                    )
                )
            else:
                try:
                    place = None if t is None else knapsacks[t]
                    rules.append(
                        Rule(cast(RuleKind, kind.lower()), families[i], place, name_in(order) or None)
                    )
                except InputError as error:
                    log.problem(table.at(index, table.one("rule"), str(error)))
    return rules


def _layout(tables: list[Table]) -> str:
    orders = next(table for table in tables if table.kind == "orders")
    words = "a row per order"
    if orders.one("knapsack"):
        words += " and knapsack (without a row, an order cannot go there)"
    apart = [kind for kind in _KIND_ORDER[::-1] if kind != "orders" and any(t.kind == kind for t in tables)]
    return words + (f", with {' and '.join(apart)} in tables of their own" if apart else "")
