"""Answers in sentences, in the words of the user's data. Without margins, none speaks of profit."""

from mkps.analysis.estimate import Estimate, best_objective, plan_objective
from mkps.analysis.matching import EarlierPlan
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.worth import change_text
from mkps.wording.goal_words import GoalWords, goal_words
from mkps.wording.words import capitalized


def _range(gain: Estimate, goal: GoalWords) -> str:
    """The range of a gain, as changes of the goal's noun."""
    low, high = sorted((goal.sign * gain.low, goal.sign * gain.high))
    return f"between {goal.amount(low, signed=True)} and {goal.amount(high, signed=True)}"


def _size(gain: Estimate, goal: GoalWords) -> str:
    return goal.amount(abs(gain.value)) if gain.proved else f"about {goal.amount(abs(gain.value))}"


def effect_text(gain: Estimate, instance: Instance) -> str:
    """What a change does, as in "profit rises by about €120"."""
    goal = goal_words(instance)
    if not gain.value:
        return f"{goal.noun} stays the same" if gain.proved else f"no effect on {goal.noun} was found"
    verb = "rises" if goal.sign * gain.value > 0 else "falls"
    return f"{goal.noun} {verb} by {_size(gain, goal)}"


def outcome_text(gain: Estimate, current: Plan, least_change: Plan, most_profit: Plan) -> str:
    """What the new plans gain on the current one. Each figure is the one that using its plan gives."""
    goal = goal_words(most_profit.instance)
    least, most = (plan_objective(plan) - plan_objective(current) for plan in (least_change, most_profit))
    text = f"the best plan found {goal.does(most)} {'than' if most else 'as'} yours"
    if gain.proved and gain.value == most:
        text = effect_text(gain, current.instance)
    return text if least == most else f"{text}; the plan that changes least {goal.does(least)}"


def proved_text(gain: Estimate, current: Plan, best: Plan) -> str:
    """What follows the ``outcome_text`` of an effect that is proved. ``best`` is the best plan without the change."""
    if plan_objective(best) == plan_objective(current):
        return "This is proved."
    return f"This is proved: against the best plan without the change, {effect_text(gain, current.instance)}."


def doubt_text(gain: Estimate, instance: Instance) -> str:
    """What is known of an effect that is not proved."""
    goal = goal_words(instance)
    return (
        "Better plans may exist, with the change and without it. "
        f"Between the best of each, the change in {goal.noun} is {_range(gain, goal)}."
    )


def luck_text(first: Result, second: Result) -> str:
    """How much of the difference between two results of different data may be luck, or "" if none."""
    goal = goal_words(second.plan.instance)
    gain = best_objective(second).minus(best_objective(first))
    if (
        gain.proved
        or first.plan.instance == second.plan.instance
        or goal.noun != goal_words(first.plan.instance).noun
    ):
        return ""
    return (
        "These plans are not both proved to be the best, so their difference is not all the effect of the data. "
        f"Between the best plans, the change in {goal.noun} is {_range(gain, goal)}."
    )


def search_gain_text(current: Plan, best: Plan) -> str:
    """What searching on gained without any change, or "" if nothing."""
    if (gain := plan_objective(best) - plan_objective(current)) <= 0:
        return ""
    return (
        f"Even without the change, a plan was found that {goal_words(best.instance).does(gain)} than the "
        "current one. The new plans may hold that gain too, which is no effect of the change."
    )


def titled_plans(least_change: Plan, most_profit: Plan) -> dict[str, Plan]:
    """The two plans under their titles, or only the first if it is as good as the second."""
    best = goal_words(most_profit.instance).best
    if least_change.profit_units == most_profit.profit_units:
        return {f"Changes least, and {best} of the plans found": least_change}
    return {"Changes least": least_change, capitalized(best): most_profit}


def price_text(earlier: EarlierPlan, least_change: Plan, most_profit: Plan) -> str:
    """The price of the difference between the two plans, which are not equally good."""
    goal = goal_words(least_change.instance)
    gain = plan_objective(most_profit) - plan_objective(least_change)
    more = earlier.moves(least_change).kept - earlier.moves(most_profit).kept
    # With equal work placed, the plans differ in what the goal puts second.
    does = goal.does(gain) if gain else f"is better ({change_text(least_change, most_profit)})"
    price = f", and moves or drops {goal.words.count(more, 'more order')} for it" if more > 0 else ""
    return f"The price of changing least: the other plan {does}{price}."
