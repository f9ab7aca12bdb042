"""The format mkps-result, in the version that its instance needs."""

from decimal import Decimal
from typing import Any, get_args

import numpy as np

from mkps.book.dates import as_text
from mkps.errors import InputError
from mkps.io.instance_json import version_needed
from mkps.io.json_text import dump, list_text, object_text, parse
from mkps.io.write.plan_tables import Columns, accepted_orders, parts_of_rows, rejected_orders
from mkps.model.evaluation import NOWHERE
from mkps.model.fields import fields_of
from mkps.model.instance import Instance, order_keys
from mkps.model.plan import Plan
from mkps.model.result import Phase, Progress, Result, StoppedBy, verdict_figures
from mkps.model.worth import worth

FORMAT = "mkps-result"
_VERSION_1_ENDINGS = ("finished", "time_limit", "cancelled")


def result_document(result: Result) -> dict[str, Any]:
    """The result as plain lists and dictionaries; docs/formats.md describes the keys."""
    instance = result.plan.instance
    return {
        "format": FORMAT,
        "version": version_needed(instance) if result.stopped_by in _VERSION_1_ENDINGS else 2,
        "method": result.method,
        **verdict_figures(result),
        **({"open_gap": result.open_gap} if instance.goal.kind == "work" else {}),
        "seconds": result.seconds,
        "warnings": list(result.warnings),
        **(_book_keys(result.plan) if instance.book else {"plan": _placements(result.plan)}),
        "details": result.details,
        "phases": [phase._asdict() for phase in result.phases],
        "progress": [moment._asdict() for moment in result.progress],
        # A float cannot hold every bound, and rounding one down would make a false proof.
        _exact_bound_key(instance): instance.units.money_scale.text(result.bound_units),
        "instance": instance.fingerprint,
    }


def _exact_bound_key(instance: Instance) -> str:
    return "score_bound" if instance.goal.kind == "work" else "exact_upper_bound"


def _placements(plan: Plan) -> list[dict[str, Any]]:
    instance, placements = plan.instance, [placement._asdict() for placement in plan]
    for field in fields_of("knapsack", "label"):
        if labels := getattr(instance, field.name):
            for placement in placements:
                placement[field.header] = labels[instance.knapsack_index(placement["knapsack"])]
    return placements


def _book_keys(plan: Plan) -> dict[str, Any]:
    """A row of an order in lots names the ``parts`` that it joins, as the instance calls them."""
    rows = _entries(accepted_orders(plan, with_extras=False))
    for row, parts in zip(rows, parts_of_rows(plan), strict=True):
        if (names := [plan.instance.orders[j] for j in parts]) != [row["order"]]:
            row["parts"] = names
    totals = {key: value for key, value in vars(worth(plan)).items() if key != "words" and value is not None}
    return {"worth": totals, "plan": rows, "rejected": _entries(rejected_orders(plan, with_extras=False))}


def _entries(table: Columns) -> list[dict[str, Any]]:
    columns = [
        [as_text(cell) or None for cell in cells]
        if header in ("period", "due")
        else [cell if cell == cell else None for cell in cells]
        for header, cells in table.items()
    ]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]


def result_to_json(result: Result) -> str:
    """One line for each key, and for each order of the plan."""
    members = {
        key: list_text(map(dump, value)) if key in ("plan", "rejected") else dump(value)
        for key, value in result_document(result).items()
    }
    return object_text(members) + "\n"


def result_from_json(text: str, instance: Instance) -> Result:
    """The result that ``result_to_json`` wrote for this instance, with its plan verified again."""
    document = parse(None, text.encode("utf-8", "replace"), FORMAT)
    if document.get("instance") != instance.fingerprint:
        raise InputError("This result was not made for this instance, so its bound says nothing about it.")
    orders = {key: j for j, key in enumerate(order_keys(instance))}
    knapsacks = {name: t for t, name in enumerate(instance.knapsacks)}
    assignment = np.full(len(orders), NOWHERE)
    try:
        for entry in document["plan"]:
            for part in entry.get("parts", [entry["order"]]):
                assignment[orders[entry["family"], part]] = knapsacks[entry["knapsack"]]
        result = Result(
            method=str(document["method"]),
            plan=Plan(instance, assignment),
            bound_units=int(
                Decimal(document[_exact_bound_key(instance)]).scaleb(instance.units.money_scale.decimals)
            ),
            stopped_by=document["stopped_by"],
            seconds=float(document["seconds"]),
            phases=tuple(Phase(**phase) for phase in document["phases"]),
            progress=tuple(Progress(**moment) for moment in document["progress"]),
            details=dict(document["details"]),
        )
        sound = result.objective == document["objective"] and result.bound_units >= result.plan.profit_units
    except (AttributeError, KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"This result is damaged: {error}") from None
    if not sound or result.stopped_by not in get_args(StoppedBy):
        raise InputError("This result is damaged: its figures do not fit its plan.")
    return result
