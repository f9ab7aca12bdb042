"""Instances, plans and results as DataFrames, figures and notebook cells.

Their methods import this on first use, since it loads pandas.
"""

from typing import TYPE_CHECKING

import pandas as pd

from mkps.book.source import own_rules
from mkps.io.write import plan_tables
from mkps.io.write.instance_tables import columns_of
from mkps.model.frames import html
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.worth import worth
from mkps.wording.words import words_of

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from mkps.scheduling.schedule import Schedule


def accepted_frame(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(plan_tables.accepted_orders(plan))


def rejected_frame(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(plan_tables.rejected_orders(plan))


def loads_frame(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(plan_tables.loads(plan))


def figure(plan: Plan) -> "go.Figure":
    from mkps.charts.plan import plan_chart

    return plan_chart(plan)


def gantt_figure(schedule: "Schedule") -> "go.Figure":
    from mkps.charts.gantt import gantt_chart

    return gantt_chart(schedule)


def instance_html(instance: Instance) -> str:
    words = words_of(instance)
    counts = {
        "order": len(instance.orders),
        "family": len(instance.families),
        "knapsack": len(instance.knapsacks),
    }
    counts |= {"rule": len(own_rules(instance))} if own_rules(instance) else {}
    size = ", ".join(words.count(count, noun) for noun, count in counts.items())
    columns = columns_of(instance, "knapsack", {"knapsack": instance.knapsacks})
    table = pd.DataFrame({header: cells for header, _, cells in columns})
    return html([f"{instance.name or 'Instance'}: {size}.", *instance.warnings], table)


def plan_html(plan: Plan) -> str:
    return html([worth(plan).sentence(), *plan.instance.warnings], loads_frame(plan))


def result_html(result: Result) -> str:
    lines = dict.fromkeys([*result.summary().splitlines(), *result.warnings])
    return html(lines, loads_frame(result.plan))
