"""How the columns of a plan's tables are shown on pages, in workbooks and in reports: headers and decimals."""

from collections.abc import Collection, Iterable
from typing import Any, Literal, NamedTuple

from mkps.instance import Instance
from mkps.io.names import numbered_apart
from mkps.words import words_of

Measure = Literal["money", "weight", "share", "pieces", ""]


class Heading(NamedTuple):
    text: str
    measure: Measure = ""


_OURS = {
    "knapsack": Heading("Knapsack"),
    "machine": Heading("Machine"),
    "period": Heading("Period"),
    "family": Heading("Family"),
    "order": Heading("Order"),
    "product": Heading("Product"),
    "quantity": Heading("Quantity", "pieces"),
    "placed": Heading("Quantity placed", "pieces"),
    "places": Heading("Where it is made"),
    "due": Heading("Due date"),
    "lateness": Heading("Periods late"),
    "reason": Heading("Reason"),
    "families": Heading("Families"),
    "orders": Heading("Orders"),
    "changeovers": Heading("Changeovers"),
    "utilisation": Heading("Utilisation", "share"),
    "weight": Heading("Weight", "weight"),
    "order_weight": Heading("Order weight", "weight"),
    "setup_weight": Heading("Setup weight", "weight"),
    "changeover_weight": Heading("Setup", "weight"),
    "capacity": Heading("Capacity", "weight"),
    "load": Heading("Load", "weight"),
    "used": Heading("Used", "share"),
    "idle": Heading("Idle", "weight"),
    "profit": Heading("Profit", "money"),
    "best_profit": Heading("Best profit", "money"),
    "gross_profit": Heading("Gross profit", "money"),
    "setup_cost": Heading("Setup cost", "money"),
    "cost": Heading("Cost", "money"),
}


def headings(keys: Collection[str], instance: Instance) -> dict[str, Heading]:
    """A distinct heading for each column of a table from ``plan_tables``. The user's own columns keep theirs."""
    words, found = words_of(instance), []
    for key in keys:
        text, measure = Heading(key) if is_extra(key, keys, instance) else _OURS.get(key, Heading(key))
        if measure == "weight":
            timed = key in ("weight", "order_weight") and words.say("weight") == "time"
            text = words.weight_title("Run time" if timed else text)
        elif text != key:
            text = words.money_title(text) if measure == "money" else words.say(text)
        found.append(Heading(text, measure))
    texts = numbered_apart([heading.text for heading in found], [0] * len(found))
    return {key: heading._replace(text=text) for key, heading, text in zip(keys, found, texts, strict=True)}


def decimals_for(cells: Iterable[Any]) -> int:
    """The decimals to show in a column of amounts: none if all are whole, two, or six if all are tiny."""
    sizes = [abs(cell) for cell in cells if cell is not None and cell == cell]
    return 6 if 0 < max(sizes, default=0) < 0.1 else 2 * any(size % 1 for size in sizes)


def is_extra(key: str, keys: Collection[str], instance: Instance) -> bool:
    """Whether this column is one of the user's own. In a table of orders, those come last."""
    last = zip(reversed(list(keys)), reversed(list(instance.extras)), strict=False)
    return "order" in keys and any(
        key == own and own.partition(" (")[0] == name.partition(" (")[0] for own, name in last
    )
