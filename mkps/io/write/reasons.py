"""Why an order is not in a plan, as far as that plan shows it."""

from typing import Any

import numpy as np

from mkps.model.amounts import Flags, Ints, row_blocks
from mkps.model.commitments import frozen_out
from mkps.model.evaluation import allowed_pairs, fits_alone, setups_left
from mkps.model.origins import NO_DATE, Origins, has_lots
from mkps.model.plan import Plan
from mkps.wording.findings import Finding, Remedy
from mkps.wording.words import Words, words_of

_Case = str | tuple[str, str, str]  # a cause by itself, or with the step that helps and its option


def reasons(plan: Plan, origins: Origins, orders: Ints) -> list[str]:
    """A reason for each of these rejected orders. It is no proof that no other plan could take the order."""
    instance, words = plan.instance, words_of(plan.instance)
    frozen = frozen_out(instance)
    found: list[str] = []
    for rows in row_blocks(len(orders), len(instance.knapsacks)):
        cases = _cases(plan, origins, orders[rows], frozen[orders[rows]])
        texts = [_reason(text, words) for text in cases]
        found += [texts[first] for first in np.argmax(list(cases.values()), axis=0).tolist()]
    return found


def _reason(case: _Case, words: Words) -> str:
    if isinstance(case, str):
        return words.say(case)
    cause, step, option = case
    return Finding(words.say(f"{cause}:"), "rejected", remedy=Remedy(words.say(step), (option,)))


def _cases(plan: Plan, origins: Origins, orders: Ints, frozen: Flags) -> dict[_Case, Any]:
    """Each reason with the orders that it holds for. The first that holds is the one to give."""
    instance, units = plan.instance, plan.instance.units
    family, is_planned = instance.family_of[orders], instance.book is not None or instance.periods is not None
    allowed, fits = allowed_pairs(instance, orders), fits_alone(instance, orders)
    earns = allowed & (units.profit[orders] > 0)
    room = plan.evaluation.has_room_for(orders) & ~frozen
    runs = plan.setups[family]
    barred = np.zeros(plan.setups.shape, bool)
    barred[(bars := instance.ruled("bar")).family, bars.knapsack] = True

    cases: dict[_Case, Any] = {"rejected by a rule": np.isin(orders, instance.ruled("reject").order)}
    if is_planned:
        nowhere, too_long = ~allowed.any(axis=1), ~fits.any(axis=1)
        due, earliest = origins.due[orders], origins.earliest[orders]
        has_quantity = ~np.isnan(origins.quantity[orders])
        too_long_text = "too long for any " + ("period open to it" if instance.periods else "knapsack")
        too_long_text += ", with its setup"
        mend = "choose smaller lots" if has_lots(instance) else "make it in lots"
        cases |= {
            "no machine makes it": ~origins.has_machine[orders],
            "its earliest date is after the last period": nowhere & (earliest > origins.step.max()),
            "its earliest date is after its due date": nowhere & (earliest > due),
            ("due after the last period, and may not run so early", "let it run earlier", "early"): (
                nowhere & (due != NO_DATE) & (due > origins.step.max())
            ),
            "no machine that makes it is open by its due date": nowhere & (due != NO_DATE),
            "no machine that makes it is open": nowhere,
            (too_long_text, mend, "lot"): too_long & has_quantity,
            (too_long_text, "give its quantity, and make it in lots", "lot"): too_long,
        }
    else:
        cases["cannot go in any knapsack"] = ~allowed.any(axis=1)
        cases["too large for any knapsack, with its setup"] = ~fits.any(axis=1)
    nothing = "earns nothing" if instance.goal.kind == "profit" else "adds no work"
    cases[nothing] = ~earns.any(axis=1)
    cases["its family is barred from wherever it fits"] = ~(fits & ~barred[family]).any(axis=1)
    cases["wherever it fits is frozen", "unfreeze a period", "freeze"] = ~(fits & ~frozen).any(axis=1)

    fits_there = (runs & earns & room).any(axis=1)
    if not is_planned and not instance.splits:
        return cases | {
            "its family is not set up": ~runs.any(axis=1),
            "cannot go where its family runs": ~(runs & allowed).any(axis=1),
            f"{nothing} where its family runs": ~(runs & earns).any(axis=1),
            "no room left where its family runs": ~fits_there,
            "would still fit where its family runs": fits_there,
        }
    with_setup = earns & ~runs & ~barred[family] & room
    has_room, at_limit = with_setup.any(axis=1), setups_left(instance, plan.setups, family) <= 0
    pays = (with_setup & (plan.evaluation.gain_of_adding(orders) > 0)).any(axis=1)
    limited = "there is room, but its family may run in no more knapsacks", "allow more", "max_knapsacks"
    return cases | {
        "would still fit where its family runs": fits_there,
        limited: has_room & at_limit,
        "would still fit, with a setup of its own": pays,
        "there is room, but it does not pay for another setup": has_room,
        "no room by its due date": origins.due[orders] != NO_DATE,
        "no room left": np.ones(len(orders), bool),
    }
