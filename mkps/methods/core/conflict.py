"""Saying why the rules cannot all hold: which of them clash, and how much capacity is missing where."""

from collections.abc import Callable

import numpy as np

from mkps.errors import RuleConflict
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.eligibility import eligible_pairs
from mkps.methods.core.rules import CompiledRules
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.instance import Instance
from mkps.model.rules import Rule
from mkps.wording.words import words_of

FEW_RULES = 50
_MOST_NAMED = 10
_SECONDS_FOR_MANY_RULES = 2.0


def clashing_rules(
    instance: Instance, clock: Clock, may_hold: Callable[[Instance, Clock], bool]
) -> list[Rule]:
    """Drop rules, in ever smaller blocks, for as long as the rest still cannot hold."""
    rules = list(instance.rules)
    seconds = clock.remaining if len(rules) <= FEW_RULES else min(clock.remaining, _SECONDS_FOR_MANY_RULES)
    block = len(rules)
    try:
        with Clock(seconds, lambda: clock.reason is not None) as own:
            while block > 1:
                block, at = (block + 1) // 2, 0
                while at < len(rules):
                    own.check()
                    rest = rules[:at] + rules[at + block :]
                    if may_hold(instance.replace(rules=rest), own):
                        at += block
                    else:
                        rules = rest
    except Stopped:
        pass  # the rules left do clash, though some may be innocent
    return rules


def conflict(
    instance: Instance, clashing: list[Rule], overloads: Ints | None, left_over: int = 0
) -> RuleConflict:
    """The error for rules that are proved to clash.

    ``overloads`` are those of some plan that meets the rules but not the capacities, if one is known, and
    ``left_over`` is a lower bound on the mandatory weight that finds no room.
    """
    words, scale = words_of(instance), instance.units.weight_scale
    quoted = ", ".join(f'"{rule}"' for rule in clashing)
    if len(clashing) <= _MOST_NAMED:
        subject = f"The rule {quoted} cannot" if len(clashing) == 1 else f"The rules {quoted} cannot all"
        reason = "no knapsack is both open to what is required and large enough for it"
        if len(clashing) > 1 and overloads is not None and overloads.any():
            reason = "what they require does not fit in the knapsacks that are open to it"
        message = f"{subject} hold: {words.say(reason)}."
    elif orders := np.count_nonzero(CompiledRules(instance).mandatory):
        proof = (
            f": at least {words.weight(scale.value(left_over))} of their work finds no room"
            if left_over
            else ""
        )
        message = f"The {orders:,} orders that must be accepted cannot all fit{proof}."
    else:
        message = f"The {len(instance.rules):,} rules cannot all hold."
    if overloads is not None and overloads.any():
        worst = np.argsort(-overloads, kind="stable")[: np.count_nonzero(overloads)].tolist()
        named = [f"{instance.knapsacks[t]} by {words.weight(scale.value(overloads[t]))}" for t in worst]
        if len(named) > _MOST_NAMED:
            named[_MOST_NAMED:] = [f"and {len(named) - _MOST_NAMED} more"]
        missing = words.weight(scale.value(overloads.sum()))
        message += (
            f" The closest plan found overloads {', '.join(named)}: it is missing {missing} of capacity."
        )
    return RuleConflict(message)


def overloads_with_mandatory(instance: Instance, assignment: Ints) -> Ints | None:
    """[knapsack] the overloads once each missing mandatory order is added where it overloads the least.

    None if some order has no knapsack open to it, however large.
    """
    units, mandatory = instance.units, np.flatnonzero(CompiledRules(instance).mandatory)
    eligible = eligible_pairs(instance, must_fit=False)
    evaluation = Evaluation(instance, assignment)
    setups, room = evaluation.setups, evaluation.idle
    missing = mandatory[assignment[mandatory] == NOWHERE]
    for order in missing[np.argsort(-units.weight[missing], kind="stable")].tolist():
        family = instance.family_of[order]
        options = np.flatnonzero(
            eligible[order] & (setups[family] | (setups[family].sum() < units.max_knapsacks[family]))
        )
        if not len(options):
            return None
        needs = (units.weight_in[order] + units.setup_weight_in[family] * ~setups[family])[options]
        best = np.lexsort((needs, np.maximum(needs - np.maximum(room[options], 0), 0)))[0]
        room[options[best]] -= needs[best]
        setups[family, options[best]] = True
    return np.maximum(-room, 0)
