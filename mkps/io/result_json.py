"""The format mkps-result, in the version that its instance needs."""

import json
from decimal import Decimal
from typing import Any, get_args

import numpy as np

from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.instance_json import knapsack_keys, version_needed
from mkps.io.json_text import parse
from mkps.plan import NOWHERE, Plan
from mkps.result import Phase, Progress, Result, StoppedBy

FORMAT = "mkps-result"
_VERSION_1_ENDINGS = ("finished", "time_limit", "cancelled")


def result_document(result: Result) -> dict[str, Any]:
    """The result as plain lists and dictionaries; docs/formats.md describes the keys."""
    instance = result.plan.instance
    places = dict(zip(instance.knapsacks, knapsack_keys(instance), strict=True))
    return {
        "format": FORMAT,
        "version": version_needed(instance) if result.stopped_by in _VERSION_1_ENDINGS else 2,
        "method": result.method,
        "status": result.status,
        "stopped_by": result.stopped_by,
        "objective": result.objective,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "warnings": list(result.warnings),
        "plan": [placement._asdict() | places[placement.knapsack] for placement in result.plan],
        "details": result.details,
        "phases": [phase._asdict() for phase in result.phases],
        "progress": [moment._asdict() for moment in result.progress],
        # A float cannot hold every bound, and rounding one down would make a false proof.
        "exact_upper_bound": instance.units.money_scale.text(result.bound_units),
        "instance": instance.fingerprint,
    }


def result_to_json(result: Result) -> str:
    """One line for each key, and for each order of the plan."""
    dump = json.JSONEncoder(ensure_ascii=False).encode
    document = result_document(result)
    texts = {key: dump(value) for key, value in document.items() if key != "plan"}
    texts["plan"] = "[" + ",".join(f"\n  {dump(entry)}" for entry in document["plan"]) + "]"
    return "{" + ",\n ".join(f'"{key}": {texts[key]}' for key in document) + "}\n"


def result_from_json(text: str, instance: Instance) -> Result:
    """The result that ``result_to_json`` wrote for this instance, with its plan verified again."""
    document = parse(None, text.encode("utf-8", "replace"), FORMAT)
    if document.get("instance") != instance.fingerprint:
        raise InputError("This result was not made for this instance, so its bound says nothing about it.")
    families = [instance.families[i] for i in instance.family_of]
    orders = {key: j for j, key in enumerate(zip(families, instance.orders, strict=True))}
    knapsacks = {name: t for t, name in enumerate(instance.knapsacks)}
    assignment = np.full(len(orders), NOWHERE)
    try:
        for entry in document["plan"]:
            assignment[orders[entry["family"], entry["order"]]] = knapsacks[entry["knapsack"]]
        result = Result(
            method=str(document["method"]),
            plan=Plan(instance, assignment),
            bound_units=int(
                Decimal(document["exact_upper_bound"]).scaleb(instance.units.money_scale.decimals)
            ),
            stopped_by=document["stopped_by"],
            seconds=float(document["seconds"]),
            phases=tuple(Phase(**phase) for phase in document["phases"]),
            progress=tuple(Progress(**moment) for moment in document["progress"]),
            details=dict(document["details"]),
        )
        sound = result.objective == document["objective"] and result.bound_units >= result.plan.profit_units
    except (KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"This result is damaged: {error}") from None
    if not sound or result.stopped_by not in get_args(StoppedBy):
        raise InputError("This result is damaged: its figures do not fit its plan.")
    return result
