"""What-if changes made to an instance's own numbers, which is all that plain tables have."""

from typing import Any

import numpy as np

from mkps.errors import InputError, RuleConflict
from mkps.model.amounts import Flags
from mkps.model.instance import Instance


class ChangedNumbers:
    """Collects the changes, so that the instance is copied once."""

    def __init__(self, instance: Instance) -> None:
        self._before, self._fields, self._out = instance, dict[str, Any](), set[int]()

    def set_capacity(self, knapsack: str, capacity: float) -> None:
        self._field("capacity")[self._before.knapsack_index(knapsack)] = capacity

    def set_setup(
        self, family: str, weight: float | None, cost: float | None, knapsack: str | None, machine: str | None
    ) -> None:
        instance = self._before
        i, where = instance.family_index(family), self._knapsacks(family, knapsack, machine)
        if weight is not None:
            table = np.empty(instance.units.setup_cost.shape)
            table.T[...] = self._field("setup_weight").T
            by_knapsack = machine or instance.weights_differ or instance.book
            table[i, where if by_knapsack else slice(None)] = weight
            self._fields["setup_weight"] = table
        if cost is not None:
            self._field("setup_cost")[i, where] = cost

    def set_limit(self, limit: int | None, family: str | None) -> None:
        limits = self._field("max_knapsacks")
        for i in range(len(limits)) if family is None else [self._before.family_index(family)]:
            limits[i] = limit

    def take_out(self, knapsack: str) -> None:
        self._out.add(self._before.knapsack_index(knapsack))

    def instance(self) -> Instance:
        """Raises ``RuleConflict`` if a rule demands something of a knapsack that is taken out."""
        changed = self._before.replace(**self._fields)
        if not self._out:
            return changed
        if not (kept := [t for t in range(len(changed.knapsacks)) if t not in self._out]):
            raise InputError("That takes every knapsack out: leave at least one in.")
        gone = {changed.knapsacks[t] for t in self._out}
        for rule in changed.rules:
            if rule.kind != "bar" and rule.knapsack in gone:
                raise RuleConflict(f'{rule.knapsack} cannot be taken out while the rule "{rule}" holds.')
        return changed.subset(knapsack_positions=kept)

    def _field(self, name: str) -> Any:
        if name not in self._fields:
            value = getattr(self._before, name)
            self._fields[name] = list(value) if isinstance(value, tuple) else value
        return self._fields[name]

    def _knapsacks(self, family: str, knapsack: str | None, machine: str | None) -> Flags:
        """The knapsacks whose setup is changed."""
        instance = self._before
        allowed = instance.units.family_allowed[instance.family_index(family)]
        if knapsack is not None:
            named = np.arange(len(allowed)) == instance.knapsack_index(knapsack)
        elif machine is not None:
            if machine not in (instance.machines or ()):
                raise InputError(f"There is no machine {machine}.")
            named = np.array(instance.machines) == machine
        else:
            return allowed
        if not (allowed & named).any():
            raise InputError(f"{family} cannot run in {knapsack or machine}, so it has no setup cost there.")
        return allowed & named
