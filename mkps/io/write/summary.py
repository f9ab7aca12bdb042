"""The headline figures of a result, as the workbook and the report list them."""

from mkps.result import Result


def summary_rows(result: Result) -> dict[str, str | float]:
    plan, instance = result.plan, result.plan.instance
    rows: dict[str, str | float] = {
        "Data": instance.name,
        "Profit": plan.profit,
        "Profit before setup costs": plan.gross_profit,
        "Setup cost paid": plan.setup_cost,
        "Orders accepted": f"{len(plan):,} of {len(instance.orders):,}",
        "Families set up": f"{(plan.home >= 0).sum():,} of {len(instance.families):,}",
        "Capacity used": f"{sum(plan.loads) / (instance.capacity.sum() or 1):.1%}",
        "How good it is": result.verdict(),
        "Upper bound on profit": result.upper_bound,
        "Method": f"{result.method}, {result.seconds:.2f} s",
        "Rules": "; ".join(map(str, instance.rules[:50])) + ("; …" if len(instance.rules) > 50 else ""),
    }
    return {label: value for label, value in rows.items() if value != ""}
