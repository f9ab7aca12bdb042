"""The tables of an instance that an upload does not hold, as sources to read beside it."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from mkps.instance import Instance
from mkps.io.names import name_key
from mkps.io.read.findings import Column
from mkps.io.read.sources import Upload
from mkps.io.write.instance_tables import separate_tables

SETUP_ROLES = ("setup_weight", "setup_cost")
# Stands in for the orders where only the families that an upload names are wanted.
NO_ORDERS = Upload("no orders", "order,family,weight,profit\n", own=True)
_BY_KNAPSACK = "setups by knapsack"
_WEIGHT_ROLES = ("weight", "setup_weight", "capacity")


def roles_in(columns: Sequence[Column]) -> set[str]:
    """The roles without their knapsacks, with "orders" for a table of them, and a mark for setups by knapsack."""
    roles = set()
    for column in columns:
        role, _, knapsack = column.role.partition(" ")
        roles.add(role)
        if column.kind == "orders":
            roles.add("orders")
        if (role in SETUP_ROLES and knapsack) or (role == "knapsack" and column.kind != "knapsacks"):
            roles.add(_BY_KNAPSACK)
    return roles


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


def new_families(earlier: Instance, named: Sequence[str]) -> list[str]:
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
        is_value = table[header].map(lambda cell: _BY_KNAPSACK in held or not isinstance(cell, str))
        table.loc[is_value.to_numpy(bool) & replaced, header] = None
    blank: dict[Any, Any] = {header: 0 for header in setups if header not in given}
    new = pd.DataFrame([{"family": name, **blank} for name in new_families(earlier, named)], dtype=object)
    return pd.concat([table, new], ignore_index=True).dropna(axis=1, how="all")


def _with_unit(header: str, unit: str | None) -> str:
    """With its unit in the header, a kept table is converted if the upload has another."""
    return f"{header} ({unit})" if unit and header.partition(" ")[0] in _WEIGHT_ROLES else header
