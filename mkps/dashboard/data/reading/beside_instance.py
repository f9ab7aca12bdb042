"""What an upload keeps of an instance: the tables that it lacks are written out, and read together with it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from mkps.book import OrderBook
from mkps.book.routing import families_of
from mkps.book.source import Source
from mkps.dashboard.data.reading.contents import (
    BY_KNAPSACK,
    data_in,
    kinds_in,
    outcome_of,
    roles_in,
    share_a_family,
)
from mkps.dashboard.runtime.uploads import UploadAttempt
from mkps.io.editing.instance import usual_limit
from mkps.io.names import name_key
from mkps.io.read.findings import Reading
from mkps.io.read.sources import Upload
from mkps.io.read.tables.vocabulary import SETUP_ROLES
from mkps.io.write.instance_tables import separate_tables
from mkps.model.instance import Instance

# Stands in for the orders where only the families that an upload names are wanted.
_NO_ORDERS = Upload("no orders", "order,family,weight,profit\n", own=True)
_WEIGHT_ROLES = ("weight", "setup_weight", "capacity")


def beside_instance(attempt: UploadAttempt, earlier: Instance) -> UploadAttempt:
    files, options, held = attempt.files, attempt.options, roles_in(attempt.columns)
    own = data_in(attempt.outcome) if "orders" in held else None
    is_unknown = not kinds_in(attempt) and not isinstance(attempt.outcome, Reading)
    if is_unknown or (own and "capacity" in held and _is_another_plant(own, earlier)):
        return attempt
    if own is None:  # the families that the upload names must be known before it can be said which are kept
        knapsacks = [table for name, table in kept_tables(earlier, held, ()).items() if name == "knapsacks"]
        own = data_in(outcome_of([*files, *knapsacks, *[_NO_ORDERS] * ("orders" not in held)], options))
    if own is None and "orders" in held:
        return attempt  # the files have faults or questions of their own
    named = _family_names(own) if own else ()
    kept = kept_tables(earlier, held, named)
    if not kept:
        return attempt
    asks = "orders" in held and not held & set(SETUP_ROLES) and _has_setups(earlier)
    return replace(
        attempt,
        outcome=outcome_of([*files, *kept.values()], options),
        kept=tuple(kept),
        new_products=tuple(_new_families(earlier, named)) if asks else (),
    )


def kept_tables(earlier: Instance, held: Collection[str], named: Sequence[str]) -> dict[str, Upload]:
    """What an upload with the roles ``held`` leaves of the earlier data, by table.

    ``named`` are the families in the upload. Their setups give way to the upload's; those that are new get a
    row without a setup, and the others stay as they are.
    """
    tables = {
        name.lower(): pd.DataFrame(columns, dtype=object)
        for name, columns in separate_tables(earlier.replace(rules=())).items()
    }
    kept = {}
    if "orders" not in held:
        kept["orders"] = tables["orders"]
    if not {"orders", *SETUP_ROLES} <= set(held):
        families = _families(tables["families"], earlier, held, named)
        kept |= {"families": families} if len(families.columns) > 1 else {}
    if "capacity" not in held:
        kept["knapsacks"] = tables["knapsacks"]
    unit = earlier.wording.get("weight_unit")
    return {
        name: Upload(f"your {name}", table.rename(columns=lambda header: _with_unit(header, unit)), own=True)
        for name, table in kept.items()
    }


def with_limits_of(earlier: Instance, new: Instance, held: Collection[str]) -> Instance:
    """The new instance with the earlier ``max_knapsacks``, unless the upload gives it or shares no family."""
    if "max_knapsacks" in held or set(earlier.max_knapsacks) <= {1} or not share_a_family(new, earlier):
        return new
    known = dict(zip(map(name_key, earlier.families), earlier.max_knapsacks, strict=True))
    usual = usual_limit(earlier)
    return new.replace(max_knapsacks=[known.get(name_key(family), usual) for family in new.families])


def _new_families(earlier: Instance, named: Sequence[str]) -> list[str]:
    known = set(map(name_key, earlier.families))
    return [name for name in named if name_key(name) not in known]


def _families(
    table: pd.DataFrame, earlier: Instance, held: Collection[str], named: Sequence[str]
) -> pd.DataFrame:
    keys = set(map(name_key, named))
    replaced = [name_key(name) in keys for name in earlier.families]
    setups = {header: role for header in table if (role := str(header).partition(" ")[0]) in SETUP_ROLES}
    given = [header for header, role in setups.items() if role in held]
    for header in given:  # where a family cannot run is only replaced by setups that are given by knapsack
        is_value = table[header].map(lambda cell: BY_KNAPSACK in held or not isinstance(cell, str))
        table.loc[is_value.to_numpy(bool) & replaced, header] = None
    blank: dict[Any, Any] = {header: 0 for header in setups if header not in given}
    new = pd.DataFrame([{"family": name, **blank} for name in _new_families(earlier, named)], dtype=object)
    return pd.concat([table, new], ignore_index=True).dropna(axis=1, how="all")


def _with_unit(header: str, unit: str | None) -> str:
    """The header with its unit of weight, so that a kept table is converted if the upload has another."""
    return f"{header} ({unit})" if unit and header.partition(" ")[0] in _WEIGHT_ROLES else header


def _is_another_plant(own: Source, earlier: Instance) -> bool:
    """Whether files with orders and capacities need nothing of the earlier data."""
    return (isinstance(own, OrderBook) and bool(own.routing)) or not share_a_family(own, earlier)


def _family_names(data: Source) -> Sequence[str]:
    if isinstance(data, Instance):
        return data.families
    return list(dict.fromkeys([*families_of(data), *(family.name for family in data.families)]))


def _has_setups(instance: Instance) -> bool:
    return bool(instance.units.setup_weight.any() or instance.units.setup_cost.any())
