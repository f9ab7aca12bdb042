"""Joining the changes that two servers made to one workspace."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import count
from typing import Any

from mkps.dashboard.runtime.state import PARTS, SavedRun, Scenario, State
from mkps.wording.findings import Finding, Remedy

Same = Callable[[Any, Any], bool]


def merged(base: State, ours: State, theirs: State, same: Same) -> tuple[State, list[Finding]]:
    """Both sides' changes since ``base``, and a finding for each clash. ``same`` compares two stored values."""
    values: dict[str, Any] = {}
    clashes: list[Finding] = []
    for part in PARTS:
        before, our, their = (getattr(state, part.name) for state in (base, ours, theirs))
        if same(before, their) or same(our, their):
            values[part.name] = our
        elif entries_by := part.metadata.get("entries_by"):
            values[part.name] = _merged_entries(before, our, their, entries_by, same, clashes)
        elif same(before, our):
            values[part.name] = their
        else:
            values[part.name] = our
            if part.name not in ("instance", "history", "previous"):  # these three are told of below
                clashes.append(_clash(f"Another server changed {part.metadata['words']} too. Yours stands."))
    if not any(same(theirs.instance, other) for other in (base.instance, values["instance"])):
        values["history"] = (*ours.history, theirs.instance)
        undo = Remedy("Undo, on the Data page, brings back the other server's.")
        clashes.append(_clash("Another server changed the data at the same time. Yours is in use.", undo))
    return replace(ours, **values, changed=ours.changed or theirs.changed), clashes


def _merged_entries(
    base: tuple[Any, ...],
    ours: tuple[Any, ...],
    theirs: tuple[Any, ...],
    entries_by: Callable[[Any], Hashable],
    same: Same,
    clashes: list[Finding],
) -> tuple[Any, ...]:
    before, our, their = ({entries_by(entry): entry for entry in entries} for entries in (base, ours, theirs))
    kept = their | our
    for key in list(kept):
        old, mine, other = before.get(key), our.get(key), their.get(key)
        if same(old, other) or same(mine, other):
            kept[key] = mine
        elif same(old, mine) or mine is None:
            kept[key] = other
        elif isinstance(mine, Scenario) and other:
            name = next(name for number in count(2) if (name := f"{mine.name} ({number})") not in kept)
            kept[key], kept[name] = other, mine._replace(name=name)
            clashes.append(
                _clash(f"Another server saved a scenario {mine.name} too. Yours is called {name}.")
            )
        elif isinstance(mine, SavedRun) and other:
            kept[key] = max(mine, other, key=lambda run: run.result.plan.profit)
            if kept[key] is other:
                clashes.append(_clash("Another server found a better plan for the same data, which is kept."))
    return tuple(entry for entry in kept.values() if entry is not None)


def _clash(message: str, remedy: Remedy | None = None) -> Finding:
    return Finding(message, "clash", remedy=remedy)
