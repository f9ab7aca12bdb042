"""Why the plan by period and the schedule of the same data earn different amounts."""

from mkps.model.plan import Plan
from mkps.model.worth import worth
from mkps.scheduling.result import ScheduleResult


def why_profits_differ(plan: Plan, result: ScheduleResult) -> str:
    """The difference in parts that add up to it. Empty without margins, or where the profits are the same."""
    planned, totals, level, words = worth(plan), result.schedule.totals, result.levels[-1], result.words
    if (
        planned.profit is None
        or level.goal != "profit"
        or not (gain := round(level.objective - planned.profit, 2))
    ):
        return ""
    made = totals.scheduled + totals.from_stock
    orders = f"from the orders, of which it delivers {made:,} and the plan {planned.orders:,}"
    setups = "from changeovers, since the plan pays a setup anew in each period"
    parts = {
        orders: totals.gross_profit - plan.gross_profit,
        setups: plan.setup_cost - totals.changeover_cost,
        "for late orders": -totals.late_cost,
        "for overtime, which the plan leaves closed": -totals.overtime_cost,
    }

    def more_or_less(money: float) -> str:
        return f"{words.money(round(abs(money), 2))} {'more' if money > 0 else 'less'}"

    said = "; ".join(f"{more_or_less(money)} {why}" for why, money in parts.items() if round(money, 2))
    return (
        f"The schedule earns {more_or_less(gain)} than the plan: {said}. "
        "In a plan an order must fit within one period, and in a schedule it may run on into the next."
    )
