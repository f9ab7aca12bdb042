"""How the columns of a plan's or a schedule's tables are shown: titles and decimals."""

from collections.abc import Collection, Iterable
from typing import Any, Literal, NamedTuple

from mkps.io.names import numbered_apart
from mkps.model.instance import Instance
from mkps.wording.words import Words, words_of

Measure = Literal["money", "weight", "share", "pieces", ""]


class ColumnTitle(NamedTuple):
    text: str
    measure: Measure = ""


_OURS = {
    "knapsack": ColumnTitle("Knapsack"),
    "machine": ColumnTitle("Machine"),
    "period": ColumnTitle("Period"),
    "family": ColumnTitle("Family"),
    "order": ColumnTitle("Order"),
    "product": ColumnTitle("Product"),
    "quantity": ColumnTitle("Quantity", "pieces"),
    "placed": ColumnTitle("Quantity placed", "pieces"),
    "places": ColumnTitle("Where it is made"),
    "due": ColumnTitle("Due date"),
    "lateness": ColumnTitle("Periods late"),
    "commitment": ColumnTitle("Commitment"),
    "reason": ColumnTitle("Reason"),
    "families": ColumnTitle("Families"),
    "orders": ColumnTitle("Orders"),
    "changeovers": ColumnTitle("Changeovers"),
    "utilisation": ColumnTitle("Utilisation", "share"),
    "weight": ColumnTitle("Weight", "weight"),
    "order_weight": ColumnTitle("Order weight", "weight"),
    "setup_weight": ColumnTitle("Setup weight", "weight"),
    "changeover_weight": ColumnTitle("Setup", "weight"),
    "capacity": ColumnTitle("Capacity", "weight"),
    "load": ColumnTitle("Load", "weight"),
    "used": ColumnTitle("Used", "share"),
    "idle": ColumnTitle("Idle", "weight"),
    "profit": ColumnTitle("Profit", "money"),
    "best_profit": ColumnTitle("Best profit", "money"),
    "gross_profit": ColumnTitle("Gross profit", "money"),
    "setup_cost": ColumnTitle("Setup cost", "money"),
    "cost": ColumnTitle("Cost", "money"),
    "sequence": ColumnTitle("Sequence"),
    "customer": ColumnTitle("Customer"),
    "status": ColumnTitle("Status"),
    "day": ColumnTitle("Day"),
    "changeover": ColumnTitle("Changeover before it"),
    "changeover_start": ColumnTitle("Changeover start"),
    "start": ColumnTitle("Start"),
    "end": ColumnTitle("End"),
    "ready": ColumnTitle("Ready"),
    "part": ColumnTitle("On this list", "pieces"),
    "days_late": ColumnTitle("Days late", "pieces"),
    "cause": ColumnTitle("Cause"),
    "promised": ColumnTitle("Promised for"),
    "done": ColumnTitle("Done"),
    "overtime": ColumnTitle("Overtime"),
    "set_up_for": ColumnTitle("Set up at first for"),
    "scheduled_from": ColumnTitle("Scheduled from"),
    "frozen_until": ColumnTitle("Frozen until"),
    "notes": ColumnTitle("Notes"),
}
KEYS = tuple(_OURS)


def column_titles(keys: Collection[str], instance: Instance) -> dict[str, ColumnTitle]:
    """A distinct title for each column of a table from ``plan_tables``. The user's own columns keep theirs."""
    own = [key for key in keys if is_extra(key, keys, instance)]
    return titles_in(keys, words_of(instance), own)


def titles_in(keys: Collection[str], words: Words, own: Collection[str] = ()) -> dict[str, ColumnTitle]:
    """The titles in these words. The columns in ``own``, and those that we do not know, keep their keys."""
    found = []
    for key in keys:
        text, measure = ColumnTitle(key) if key in own else _OURS.get(key, ColumnTitle(key))
        if measure == "weight":
            timed = key in ("weight", "order_weight") and words.weight_is_time
            text = words.weight_title("Run time" if timed else text)
        elif text != key:
            text = words.money_title(text) if measure == "money" else words.say(text)
        found.append(ColumnTitle(text, measure))
    texts = numbered_apart([title.text for title in found])
    return {key: title._replace(text=text) for key, title, text in zip(keys, found, texts, strict=True)}


def decimals_for(cells: Iterable[Any]) -> int:
    """The decimals to show in a column of amounts: none if all are whole, two, or six if all are tiny."""
    sizes = [abs(cell) for cell in cells if cell is not None and cell == cell]
    if 0 < max(sizes, default=0) < 0.1:
        return 6
    return 2 if any(size % 1 for size in sizes) else 0


def is_extra(key: str, keys: Collection[str], instance: Instance) -> bool:
    """Whether this column is one of the user's own. In a table of orders, those come last."""
    last = zip(reversed(list(keys)), reversed(list(instance.extras)), strict=False)
    return "order" in keys and any(
        key == own and own.partition(" (")[0] == name.partition(" (")[0] for own, name in last
    )
