"""An instance as three DataFrames to edit, and back."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mkps.amounts import Flags, Floats
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.names import name_key, numbered_apart
from mkps.io.read.findings import Finding, Log, Reading, listed, refusal, shorten
from mkps.io.rounding import checked_instance
from mkps.io.write.instance_tables import per_knapsack as columns_for
from mkps.limits import MAX_VALUE, check_size
from mkps.rules import Rule


class Tables(NamedTuple):
    orders: pd.DataFrame
    families: pd.DataFrame
    knapsacks: pd.DataFrame


def to_tables(instance: Instance, *, blank: Collection[str] = (), per_knapsack: bool = False) -> Tables:
    """``blank`` are knapsacks whose capacity is left empty. NaN elsewhere means "cannot go there"."""

    def text(names: Sequence[str]) -> pd.Series:
        return pd.Series(names, dtype="str")

    orders = {
        "order": text(instance.orders),
        "family": text([instance.families[i] for i in instance.family_of.tolist()]),
        "weight": instance.weight,
        **columns_for("profit", instance.profit, instance.knapsacks, per_knapsack),
        **{header: text(instance.extras[column]) for header, column in _extra_headers(instance).items()},
    }
    families = {"family": text(instance.families), "setup_weight": instance.setup_weight}
    capacity = np.where([name in blank for name in instance.knapsacks], np.nan, instance.capacity)
    return Tables(
        pd.DataFrame(orders),
        pd.DataFrame(
            families | columns_for("setup_cost", instance.setup_cost, instance.knapsacks, per_knapsack)
        ),
        pd.DataFrame({"knapsack": text(instance.knapsacks), "capacity": capacity}),
    )


def from_tables(tables: Tables, original: Instance) -> Reading:
    """The edited instance. A row's index says what it was in ``original``, so a new name keeps its data."""
    log = Log()
    orders = _Sheet("Orders", tables.orders, "order", original.orders, log)
    families = _Sheet("Families", tables.families, "family", original.families, log)
    knapsacks = _Sheet("Knapsacks", tables.knapsacks, "knapsack", original.knapsacks, log)
    if not knapsacks.names:
        log.problem(Finding("There is no knapsack.", knapsacks.title, mend="Add one, with its capacity."))
    families.refuse_repeats(families.names)
    knapsacks.refuse_repeats(knapsacks.names)
    family_names, family_of = _owners(orders, families, log)
    orders.refuse_repeats(list(zip(orders.names, family_of, strict=True)))
    try:
        check_size(len(knapsacks.names), len(family_names), len(orders.names))
        added = len(family_names) - len(families.names)
        numbers = {
            "capacity": knapsacks.numbers("capacity"),
            "weight": orders.numbers("weight"),
            "setup_weight": np.pad(families.numbers("setup_weight", empty=0), (0, added)),
            "profit": orders.by_knapsack("profit", knapsacks),
            "setup_cost": np.pad(families.by_knapsack("setup_cost", knapsacks), ((0, added), (0, 0))),
        }
        log.raise_problems()
        instance = checked_instance(
            log,
            numbers,
            name=original.name,
            knapsacks=knapsacks.names,
            families=family_names,
            orders=orders.names,
            family_of=np.array(family_of, np.int64),
            extras={
                column: orders.texts(header)
                for header, column in _extra_headers(original).items()
                if header in orders.frame
            },
            rules=_kept_rules(
                original, orders, families, knapsacks, [family_names[i] for i in family_of], log
            ),
        )
    except InputError as error:
        raise error if log.problem_count else refusal(Finding(str(error))) from None
    return log.reading(instance, "edited tables")


def _extra_headers(instance: Instance) -> dict[str, str]:
    own = ["order", "family", "weight", "profit", *(f"profit {name}" for name in instance.knapsacks)]
    headers = numbered_apart([*own, *instance.extras], [0] * (len(own) + len(instance.extras)))
    return dict(zip(headers[len(own) :], instance.extras, strict=True))


class _Sheet:
    """One edited table, without its empty rows."""

    def __init__(self, title: str, frame: pd.DataFrame, key: str, before: Sequence[str], log: Log) -> None:
        used = (frame.notna() & (frame != "")).any(axis=1).to_numpy()
        self.title, self.key, self.log, self.before = title, key, log, before
        self.frame, self.rows = frame[used], np.flatnonzero(used) + 1
        self.origins = [
            at if isinstance(at, int) and 0 <= at < len(before) else None for at in self.frame.index.tolist()
        ]
        unchanged = set(before)
        self.names = [name if name in unchanged else name.strip() for name in self.texts(key)]
        self.refuse(
            np.array([not name for name in self.names], bool), key, "The name is missing.", "Fill it in."
        )

    def texts(self, column: str) -> list[str]:
        return self.frame[column].astype("str").fillna("").tolist()

    def renamed(self) -> dict[str, str]:
        """The name that each surviving row has now, by its old name."""
        by_row = {
            self.before[at]: name for at, name in zip(self.origins, self.names, strict=True) if at is not None
        }
        return {name: name for name in self.names} | by_row

    def refuse(self, wrong: Flags, column: str, message: str, mend: str) -> None:
        indices = np.flatnonzero(wrong).tolist()
        self.log.many_problems(
            (self._finding(index, column, message, mend) for index in indices), len(indices)
        )

    def _finding(self, index: int, column: str, message: str, mend: str | None = None) -> Finding:
        """The editor shows no row numbers, so the message starts with the row's name."""
        name = self.names[index]
        whose = f"{self.key.capitalize()} {shorten(name)}. " if name else ""
        return Finding(whose + message, self.title, None, int(self.rows[index]), column, name or None, mend)

    def refuse_repeats(self, keys: Sequence[object]) -> None:
        uses = Counter(keys)
        again = np.array(
            [uses[key] > 1 and bool(name) for key, name in zip(keys, self.names, strict=True)], bool
        )
        self.refuse(again, self.key, "This name is there more than once.", "Give each its own name.")

    def numbers(self, column: str, empty: float | None = None) -> Floats:
        """``empty`` is what an empty cell stands for, if one is allowed."""
        values = pd.to_numeric(self.frame[column], errors="coerce").to_numpy(float, na_value=np.nan)
        blank = (self.frame[column].isna() | (self.frame[column] == "")).to_numpy(bool)
        self.refuse(np.isnan(values) & ~blank, column, "This is not a number.", "Give one.")
        self.refuse(np.abs(values) > MAX_VALUE, column, f"The limit is {MAX_VALUE:g}.", "Use a larger unit.")
        if not column.startswith("profit"):
            self.refuse(values < 0, column, "This cannot be negative.", "Give 0 or more.")
        if empty is None:
            self.refuse(blank, column, f"The {column} is missing.", "Fill it in.")
        elif empty == 0 and blank.any():
            self.log.notice(
                self._finding(int(blank.argmax()), column, "Empty, and taken as 0."), int(blank.sum())
            )
        return np.where(blank, 0 if empty is None else empty, values)

    def by_knapsack(self, role: str, knapsacks: "_Sheet") -> Floats:
        if role in self.frame:
            values = self.numbers(role, None if role == "profit" else 0)
            return np.repeat(values[:, None], len(knapsacks.names), axis=1)
        table = np.empty((len(self.names), len(knapsacks.names)))
        for t, (name, origin) in enumerate(zip(knapsacks.names, knapsacks.origins, strict=True)):
            source = name if origin is None else knapsacks.before[origin]
            if source not in knapsacks.before:
                source = knapsacks.before[0]
                copied = f"the {role.replace('_', ' ')}s of {shorten(source)}"
                self.log.notice(Finding(f"{shorten(name)} is new, and starts with {copied}."))
            table[:, t] = self.numbers(f"{role} {source}", np.nan)
        fresh = np.isnan(table).all(axis=1) & np.array([origin is None for origin in self.origins], bool)
        self.refuse(
            fresh, role, f"The {role.replace('_', ' ')} is missing.", "Give it for one knapsack at least."
        )
        return table


def _owners(orders: _Sheet, families: _Sheet, log: Log) -> tuple[list[str], list[int]]:
    """The families, with those added that only the orders name, and each order's position among them."""
    names, cells, renamed = list(families.names), orders.texts("family"), families.renamed()
    exact = {name: i for i, name in enumerate(names)}
    loose = {name_key(name): i for i, name in enumerate(names)}
    position = {}
    for cell in dict.fromkeys(cells):
        position[cell] = (
            exact[renamed[cell]] if cell in renamed else loose.setdefault(name_key(cell), len(names))
        )
        if position[cell] == len(names):
            names.append(cell.strip())
    orders.refuse(
        np.array([not cell.strip() for cell in cells], bool),
        "family",
        "The family is missing.",
        "Fill it in.",
    )
    deleted = set(families.before) - renamed.keys()
    mend = "Delete the order too, or give it another family."
    orders.refuse(
        np.array([cell in deleted for cell in cells], bool), "family", "This family was deleted.", mend
    )
    if added := names[len(families.names) :]:
        log.notice(Finding(f"New, and with no setup yet: {listed(added)}.", families.title))
    return names, [position[cell] for cell in cells]


def _kept_rules(
    original: Instance, orders: _Sheet, families: _Sheet, knapsacks: _Sheet, owners: list[str], log: Log
) -> list[Rule]:
    rows = {origin: row for row, origin in enumerate(orders.origins)} if original.rules else {}
    family_now, knapsack_now, kept = families.renamed(), knapsacks.renamed(), []
    for rule in original.rules:
        if (
            rule.order is not None
            and (row := rows.get(original.order_index(rule.family, rule.order))) is not None
        ):
            kept.append(replace(rule, family=owners[row], order=orders.names[row]))
        elif rule.knapsack in knapsack_now and rule.family in family_now:
            kept.append(replace(rule, family=family_now[rule.family], knapsack=knapsack_now[rule.knapsack]))
        else:
            log.notice(Finding(f'The rule "{rule}" was dropped, since what it is about is gone.'))
    return kept
