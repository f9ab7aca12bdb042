"""A plan's tables as text for a terminal."""

from collections import Counter

from mkps.cli.terminal import table_text, with_flags
from mkps.io.write.plan_tables import Columns, accepted_orders, loads, rejected_orders
from mkps.io.write.titles import column_titles
from mkps.model.instance import Instance
from mkps.model.plan import Plan

_MOST_LISTED = 200
_WHOLE = ("reason",)  # never cut short, since its end says what to do


def loads_text(plan: Plan) -> str:
    table = loads(plan)
    shown: Columns = {key: table[key] for key in ("knapsack", "machine", "period") if key in table}
    shown |= {"load": list(plan.loads), "capacity": table["capacity"]}
    shown["used"] = [f"{share:.0%}" for share in table["utilisation"]]
    money = "cost" if "cost" in table else "profit" if "profit" in table else "setup_cost"
    shown |= {key: table[key] for key in ("orders", "changeovers", money, "families") if key in table}
    return _text(shown, plan.instance)


def order_lists(plan: Plan) -> list[str]:
    """The accepted and the rejected orders or, where they are too many to list, a count of each reason."""
    instance, accepted, rejected = plan.instance, accepted_orders(plan), rejected_orders(plan)
    rejected["reason"] = [with_flags(reason) for reason in rejected["reason"]]
    if (
        len(set(zip(*(accepted[key] + rejected[key] for key in ("family", "order")), strict=True)))
        > _MOST_LISTED
    ):
        counts = Counter(rejected["reason"]).most_common()
        reasons = {"orders": [count for _, count in counts], "reason": [reason for reason, _ in counts]}
        hint = "For the list of orders, give --output plan.xlsx or --json."
        return [f"Rejected:\n{_text(reasons, instance)}", hint] if counts else [hint]
    tables = {"Accepted": accepted, "Rejected": rejected}
    return [f"{title}:\n{_text(table, instance)}" for title, table in tables.items() if table["order"]]


def _text(table: Columns, instance: Instance) -> str:
    """The table as text. With periods or an order book it is in the user's words, and names machine and period."""
    whole = list(_WHOLE)
    if instance.periods or instance.book:
        keys = [key for key in table if key != "knapsack" or not (instance.machines and instance.periods)]
        titles = {key: title.text for key, title in column_titles(keys, instance).items()}
        table = {titles[key]: table[key] for key in keys}
        whole = [titles[key] for key in _WHOLE if key in titles]
    left = [
        header
        for header, cells in table.items()
        if header.lower() != "used" and not any(map(_is_number, cells))
    ]
    return table_text(table, left, whole)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float)
