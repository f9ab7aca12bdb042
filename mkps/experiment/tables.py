"""The tables of an experiment: those of the paper, and those that a proved optimum makes possible."""

import math
from collections.abc import Callable, Iterator

import pandas as pd

from mkps.experiment.cuts import cut_by_limits
from mkps.experiment.design import FILES, PAPER_FAMILIES
from mkps.experiment.frame import group_order, percent_below, qualifier
from mkps.experiment.table import Figure, Row, Table, money, three_digits, whole

Summary = Callable[[pd.DataFrame], Row]


def make_tables(runs: pd.DataFrame) -> list[Table]:
    """Every table that these runs (from ``to_frame``) have the methods for."""
    planned = runs[~runs.failed]
    if planned.empty:
        return [_methods(runs)]
    return [
        _methods(runs),
        *_hm_against_ehm(planned),
        *_side_by_side(planned),
        *_gap_to_mip(planned),
        *_limits(planned),
    ]


def _methods(runs: pd.DataFrame) -> Table:
    rows: list[Row] = []
    for variant, own in runs.groupby("variant", sort=False):
        known = own[own.optimum.notna() & ~own.failed]
        rows.append({
            "Method": (str(variant), str),
            "Runs": (len(own), whole),
            "Failed": (int(own.failed.sum()), whole),
            "At limit": (int(own.at_limit.sum()), whole),
            "Proved": (int((own.status == "optimal").sum()), whole),
            "Optimum found": (f"{(known.objective == known.optimum).sum():,} of {len(known):,}", "{}".format),
            "Mean gap %": (_figure(own, "shortfall"), three_digits),
            "Worst gap %": (_figure(own, "shortfall", "max"), three_digits),
            "Mean s": (_figure(own, "seconds"), three_digits),
            "Median s": (_figure(own, "seconds", "median"), three_digits),
            "Slowest s": (_figure(own, "seconds", "max"), three_digits),
        })  # fmt: skip
    note = (
        "Proved: the run itself proved its plan optimal. The gap is 100 × (optimum − profit) / optimum. "
        "It and Optimum found cover the instances whose optimum some run proved. A failed run is in no mean."
    )
    return Table("methods", "The methods at a glance", note, rows)


def _hm_against_ehm(runs: pd.DataFrame) -> Iterator[Table]:
    def summary(part: pd.DataFrame) -> Row:
        hm, ehm = (part[part.method == method].set_index("instance") for method in ("hm", "ehm"))
        slow, fast = _figure(hm, "seconds"), _figure(ehm, "seconds")
        cut_short = slow.at_limit + fast.at_limit
        return {
            "HM profit": (_figure(hm, "objective"), money),
            "HM s": (slow, three_digits),
            "EHM profit": (_figure(ehm, "objective"), money),
            "EHM s": (fast, three_digits),
            "t_Gap": (Figure(fast.value - slow.value, cut_short), three_digits),
            "HM/EHM": (Figure(slow.value / fast.value if fast.value else math.nan, cut_short), three_digits),
            "EHM faster": (int(((ehm.seconds - hm.seconds < 0) & ~ehm.at_limit).sum()), whole),
        }

    note = (
        "Means over the N instances on which both gave a plan. t_Gap is EHM's seconds less HM's, HM/EHM is "
        "the ratio of their mean seconds, and EHM faster counts the instances on which it finished first."
    )
    for name, suffix, own in _by_model(runs[runs.method.isin(["hm", "ehm"])]):
        if not (pairs := own[own.groupby("instance").method.transform("size") == 2]).empty:
            yield Table(f"hm-ehm-{name}", f"HM against EHM{suffix}", note, _by_size(pairs, summary))


def _side_by_side(runs: pd.DataFrame) -> Iterator[Table]:
    for name, title, column, write, note in (
        ("profit", "Mean profit", "objective", money, ""),
        ("seconds", "Mean seconds", "seconds", three_digits, "Model building is included. "),
        ("gap-to-optimum", "Mean gap to the proved optimum, %", "shortfall", three_digits, ""),
    ):
        if not (known := runs[runs[column].notna()]).empty:
            rows = _by_size(known, _per_variant(known, column, write))
            yield Table(name, title, note + _ONLY_COMPLETE, rows)


_ONLY_COMPLETE = "A method has a figure only where it has one for all N instances of the row."


def _per_variant(runs: pd.DataFrame, column: str, write: Callable[[float], str]) -> Summary:
    """Means side by side are over the same instances, or are left out."""
    variants = runs.variant.unique()

    def summary(part: pd.DataFrame) -> Row:
        count, row = part.instance.nunique(), Row()
        for variant in variants:
            own = part[part.variant == variant]
            row[variant] = (_figure(own, column) if len(own) == count else Figure(math.nan), write)
        return row

    return summary


def _gap_to_mip(runs: pd.DataFrame) -> Iterator[Table]:
    note = (
        "The paper's gap, 100 × (MIP − method) / MIP: below zero, the method earned more. Instances on which "
        f"the MIP solver earned nothing have no such gap and are left out. {_ONLY_COMPLETE}"
    )
    for solver, mip in runs[(runs.method == "mip") & (runs.objective != 0)].groupby("solver"):
        against = runs[runs.method != "mip"].merge(
            mip[["instance", "objective", "seconds", "at_limit"]], on="instance", suffixes=("", "_mip")
        )
        if against.empty:
            continue
        against["below"] = percent_below(against.objective_mip, against.objective)
        against["at_limit"] = against.at_limit.astype(int) + against.at_limit_mip
        gaps = _per_variant(against, "below", three_digits)

        def summary(part: pd.DataFrame, mip: pd.DataFrame = mip, gaps: Summary = gaps) -> Row:
            own = mip[mip.instance.isin(part.instance)]
            profit, seconds = _figure(own, "objective"), _figure(own, "seconds")
            return {"MIP profit": (profit, money), "MIP s": (seconds, three_digits)} | gaps(part)

        title = f"Mean gap to the MIP solver{qualifier('', str(solver))}, %"
        yield Table(f"gap-to-mip-{solver}", title, note, _by_size(against, summary))


def _limits(runs: pd.DataFrame) -> Iterator[Table]:
    def summary(part: pd.DataFrame) -> Row:
        counts = {verdict: (part.cut == verdict.lower()) for verdict in ("Kept", "Cut off", "Unsettled")}
        counts["EHM short"] = part.objective < part.optimum
        return {heading: (int(flags.sum()), whole) for heading, flags in counts.items()}

    note = (
        "Instances with a proved optimum on which EHM finished. Kept: an optimal plan obeys the limits d_t. "
        "Cut off: RP-V's value is below the optimum, so none does. Unsettled: the optimal plans found break "
        "the limits, but another might not. EHM short: its plan is not optimal, for whatever reason."
    )
    for name, suffix, own in _by_model(cut_by_limits(runs)):
        title = f"How often EHM's limits cut off the optimum{suffix}"
        yield Table(f"limits-{name}", title, note, _by_size(own, summary, each_size=False))


def _by_model(runs: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The runs of each formulation and solver, with the ends of their table's name and title."""
    for _, own in runs.groupby(["formulation", "solver"]):
        formulation, solver = own.formulation.iloc[0], own.solver.iloc[0]
        yield f"{formulation}-{solver}", qualifier(formulation, solver), own


def _by_size(runs: pd.DataFrame, summary: Summary, *, each_size: bool = True) -> list[Row]:
    """The paper's layout: a row for each group of orders and T, one for each group, and one for all.

    The paper averages over its numbers of families; other grids have rows for them. Files have a row each.
    """
    if runs.recipe.iloc[0] == FILES:
        outer, inner = ("Instance", "instance"), {}
    else:
        outer, inner = ("Orders", "group"), {"T": "knapsacks"} if each_size else {}
        if each_size and not runs.families.isin(PAPER_FAMILIES).all():
            inner["m"] = "families"
    headings = [outer[0], *inner]

    def row(part: pd.DataFrame, *labels: object) -> Row:
        padded = [*map(str, labels), *["all"] * len(headings)]
        start: Row = {heading: (label, str) for heading, label in zip(headings, padded, strict=False)}
        return start | {"N": (part.instance.nunique(), whole)} | summary(part)

    rows = []
    groups = sorted(runs.groupby(outer[1]), key=lambda item: group_order(str(item[0])))
    for group, members in groups:
        sizes = list(members.groupby(list(inner.values()))) if inner else []
        rows += [row(part, group, *size) for size, part in sizes]
        if len(sizes) != 1:
            rows.append(row(members, group))
    return rows + [row(runs)] * (len(groups) > 1)


def _figure(runs: pd.DataFrame, column: str, statistic: str = "mean") -> Figure:
    values = runs[column]
    return Figure(float(getattr(values, statistic)()), int(runs.at_limit[values.notna()].sum()))
