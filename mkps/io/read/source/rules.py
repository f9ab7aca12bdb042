"""The rules in a table of rules."""

from collections.abc import Container, Sequence
from typing import cast

from mkps.errors import InputError
from mkps.io.names import Names, knapsack_key, name_in
from mkps.io.read.rows.given import keep_spellings
from mkps.io.read.rows.table import Rows
from mkps.io.read.tables.table import of_kind
from mkps.model.rules import Rule, RuleKind


def read_rules(
    tables: Sequence[Rows],
    families: Names,
    places: Sequence[str],
    orders: Container[tuple[str, str]] | None = None,
) -> list[Rule]:
    """With their names as the other tables spell them.

    ``orders`` holds each order's family and name. An order book gives none: its knapsacks and lots are known
    only once it is compiled, which then reports the names that it lacks.
    """
    rules, knapsacks = [], Names(knapsack_key)
    for table in of_kind(tables, "rules"):
        keep_spellings(list(dict.fromkeys(places)) if not len(knapsacks) else (), knapsacks)
        cells = zip(*table.texts("rule", "family", "knapsack", "order"), strict=True)
        for index, (kind, family, knapsack, order) in enumerate(cells):
            i, t = families.find(family), knapsacks.find(knapsack)
            owner = name_in(family) if i is None else families[i]
            place = name_in(knapsack) if t is None or name_in(knapsack) in places else knapsacks[t]
            if orders is not None and i is None and (family or order):
                table.fault(index, table.one("family"), "{} is no family.", "Check the spelling.")
            elif orders is not None and knapsack and place not in places:
                table.fault(index, table.one("knapsack"), "{} is no knapsack.", "Check the spelling.")
            elif orders is not None and order and (owner, name_in(order)) not in orders:
                table.fault(index, table.one("order"), "{} is not in that family.", "Check the spelling.")
            else:
                try:
                    rules.append(
                        Rule(cast(RuleKind, kind.lower()), owner, place or None, name_in(order) or None)
                    )
                except InputError as error:
                    table.fault(index, table.one("rule"), str(error))
    return rules
