"""The rules in a table of rules."""

from collections.abc import Container, Iterator
from typing import cast

from mkps.errors import InputError
from mkps.io.names import Names, name_in
from mkps.io.read.findings import Log
from mkps.io.read.tables.table import Table
from mkps.model.rules import Rule, RuleKind


def read_rules(
    table: Table, families: Names, knapsacks: Names, orders: Container[tuple[int, str]], log: Log
) -> Iterator[Rule]:
    """``orders`` holds each order's family and name."""
    cells = zip(*map(table.names, ("rule", "family", "knapsack", "order")), strict=True)
    for index, (kind, family, knapsack, order) in enumerate(cells):
        i, t = families.find(family), knapsacks.find(knapsack)
        if i is None and (family or order):
            log.problem(table.at(index, table.one("family"), "{} is no family.", "Check the spelling."))
        elif knapsack and t is None:
            log.problem(table.at(index, table.one("knapsack"), "{} is no knapsack.", "Check the spelling."))
        elif order and (i, name_in(order)) not in orders:
            log.problem(
                table.at(index, table.one("order"), "{} is not in that family.", "Check the spelling.")
            )
        else:
            try:
                place = None if t is None else knapsacks[t]
                owner = "" if i is None else families[i]
                yield Rule(cast(RuleKind, kind.lower()), owner, place, name_in(order) or None)
            except InputError as error:
                log.problem(table.at(index, table.one("rule"), str(error)))


def read_book_rules(table: Table) -> list[Rule]:
    """With their names as typed, since a book's knapsacks and lots are known only once it is compiled."""
    cells = zip(*map(table.names, ("rule", "family", "knapsack", "order")), strict=True)
    return [
        Rule(cast(RuleKind, kind.lower()), name_in(family), name_in(knapsack) or None, name_in(order) or None)
        for kind, family, knapsack, order in cells
    ]
