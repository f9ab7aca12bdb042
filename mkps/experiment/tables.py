"""The tables of an experiment: those of the paper, and those that a proved optimum makes possible."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from statistics import fmean, median
from typing import Any

import pandas as pd

from mkps.experiment.design import FILES, PAPER_FAMILIES
from mkps.experiment.family_limits import cut_by_limits
from mkps.experiment.frame import natural_order, percent_below, qualifier
from mkps.experiment.result_table import ResultTable, Row, Statistic, three_digits, two_decimals, whole

# The runs behind one row of a table, as named tuples: slicing a DataFrame for each would take seconds.
Part = list[Any]
Summary = Callable[[Part], Row]

_ONLY_COMPLETE = "A method has a figure only where it has one for all N instances of the row."


def make_tables(runs: pd.DataFrame) -> list[ResultTable]:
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


def _methods(runs: pd.DataFrame) -> ResultTable:
    rows: list[Row] = []
    for variant, own in _split(list(runs.itertuples()), "variant").items():
        found = [run.objective == run.optimum for run in own if not math.isnan(run.objective + run.optimum)]
        rows.append({
            "Method": (variant, str),
            "Runs": (len(own), whole),
            "Failed": (sum(run.failed for run in own), whole),
            "At limit": (sum(run.at_limit for run in own), whole),
            "Proved": (sum(run.status == "optimal" for run in own), whole),
            "Optimum found": (f"{sum(found):,} of {len(found):,}", "{}".format),
            "Mean gap %": (_statistic(own, "shortfall"), three_digits),
            "Worst gap %": (_statistic(own, "shortfall", max), three_digits),
            "Mean s": (_statistic(own, "seconds"), three_digits),
            "Median s": (_statistic(own, "seconds", median), three_digits),
            "Slowest s": (_statistic(own, "seconds", max), three_digits),
        })  # fmt: skip
    note = (
        "Proved: the run itself proved its plan optimal. The gap is 100 × (optimum − profit) / optimum. "
        "It and Optimum found cover the instances whose optimum some run proved. A failed run is in no mean."
    )
    return ResultTable("methods", "The methods at a glance", note, rows)


def _hm_against_ehm(runs: pd.DataFrame) -> Iterator[ResultTable]:
    figure = _objective_name(runs)

    def summary(part: Part) -> Row:
        hm, ehm = ([run for run in part if run.method == method] for method in ("hm", "ehm"))
        to_beat = {run.instance: run.seconds for run in hm}
        slow, fast = _statistic(hm, "seconds"), _statistic(ehm, "seconds")
        cut_short = slow.at_limit + fast.at_limit
        return {
            f"HM {figure}": (_statistic(hm, "objective"), two_decimals),
            "HM s": (slow, three_digits),
            f"EHM {figure}": (_statistic(ehm, "objective"), two_decimals),
            "EHM s": (fast, three_digits),
            "t_Gap": (Statistic(fast.value - slow.value, cut_short), three_digits),
            "HM/EHM": (
                Statistic(slow.value / fast.value if fast.value else math.nan, cut_short),
                three_digits,
            ),
            "EHM faster": (
                sum(run.seconds < to_beat.get(run.instance, 0) and not run.at_limit for run in ehm),
                whole,
            ),
        }

    note = (
        "Means over the N instances on which both gave a plan. t_Gap is EHM's seconds less HM's, HM/EHM is "
        "the ratio of their mean seconds, and EHM faster counts the instances on which it finished first."
    )
    for name, suffix, own in _by_model(runs[runs.method.isin(["hm", "ehm"])]):
        if not (pairs := own[own.groupby("instance").method.transform("size") == 2]).empty:
            yield ResultTable(f"hm-ehm-{name}", f"HM against EHM{suffix}", note, _by_size(pairs, summary))


def _side_by_side(runs: pd.DataFrame) -> Iterator[ResultTable]:
    for name, title, column, write, note in (
        ("profit", f"Mean {_objective_name(runs)}", "objective", two_decimals, ""),
        ("seconds", "Mean seconds", "seconds", three_digits, "Model building is included. "),
        ("gap-to-optimum", "Mean gap to the proved optimum, %", "shortfall", three_digits, ""),
    ):
        if not (known := runs[runs[column].notna()]).empty:
            rows = _by_size(known, _per_variant(known, column, write))
            yield ResultTable(name, title, note + _ONLY_COMPLETE, rows)


def _per_variant(runs: pd.DataFrame, column: str, write: Callable[[float], str]) -> Summary:
    """A summary with each variant's mean, which is left empty unless it covers all the instances of the row."""
    variants = runs.variant.unique()

    def summary(part: Part) -> Row:
        count, runs_of = _instances(part), _split(part, "variant")
        return {
            variant: (_statistic(runs_of[variant] if len(runs_of[variant]) == count else [], column), write)
            for variant in variants
        }

    return summary


def _gap_to_mip(runs: pd.DataFrame) -> Iterator[ResultTable]:
    note = (
        "The paper's gap, 100 × (MIP − method) / MIP: below zero, the method earned more. Instances on which "
        f"the MIP solver earned nothing have no such gap and are left out. {_ONLY_COMPLETE}"
    )
    for solver, mip in runs[(runs.method == "mip") & (runs.objective != 0)].groupby("solver"):
        reference = mip.set_index("instance")
        shared = pd.concat([mip, runs[(runs.method != "mip") & runs.instance.isin(mip.instance)]])
        shared = shared[shared.instance.duplicated(keep=False)]
        others = shared.method != "mip"
        if others.any():
            shared["below"] = percent_below(shared.instance.map(reference.objective), shared.objective)
            # A gap rests on two runs, and either may have hit its limit.
            shared["at_limit"] = shared.at_limit.astype(int) + (
                others & shared.instance.map(reference.at_limit)
            )
            summary = partial(
                _after_mip, _objective_name(runs), _per_variant(shared[others], "below", three_digits)
            )
            title = f"Mean gap to the MIP solver{qualifier('', str(solver))}, %"
            yield ResultTable(f"gap-to-mip-{solver}", title, note, _by_size(shared, summary))


def _after_mip(figure: str, summary: Summary, part: Part) -> Row:
    mip = [run for run in part if run.method == "mip"]
    profit, seconds = _statistic(mip, "objective"), _statistic(mip, "seconds")
    return {f"MIP {figure}": (profit, two_decimals), "MIP s": (seconds, three_digits)} | summary(part)


def _limits(runs: pd.DataFrame) -> Iterator[ResultTable]:
    def summary(part: Part) -> Row:
        verdicts = [run.cut for run in part]
        row: Row = {word: (verdicts.count(word.lower()), whole) for word in ("Kept", "Cut off", "Unsettled")}
        return row | {"EHM short": (sum(run.objective < run.optimum for run in part), whole)}

    note = (
        "Instances with a proved optimum on which EHM finished. Kept: an optimal plan obeys the limits d_t. "
        "Cut off: RP-V's value is below the optimum, so none does. Unsettled: the optimal plans found break "
        "the limits, but another might not. EHM short: its plan is not optimal, for whatever reason."
    )
    for name, suffix, own in _by_model(cut_by_limits(runs)):
        title = f"How often EHM's limits cut off the optimum{suffix}"
        yield ResultTable(f"limits-{name}", title, note, _by_size(own, summary, each_size=False))


def _objective_name(runs: pd.DataFrame) -> str:
    """ "profit", or "objective" if some instance has no margins."""
    return "profit" if (runs.goal == "profit").all() else "objective"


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
        labels = {"File": "group"}
    else:
        labels = {"Orders": "group", "T": "knapsacks"} if each_size else {"Orders": "group"}
        if each_size and not runs.families.isin(PAPER_FAMILIES).all():
            labels["m"] = "families"
    outer, *inner = labels.values()

    def row(part: Part, *columns: str) -> Row:
        start: Row = {
            heading: (str(getattr(part[0], column)) if column in columns else "all", str)
            for heading, column in labels.items()
        }
        return start | {"N": (_instances(part), whole)} | summary(part)

    everything, rows = list(runs.itertuples()), []
    groups = _split(everything, outer)
    for group in sorted(groups, key=natural_order):
        sizes = _split(groups[group], *inner) if inner else {}
        rows += [row(sizes[size], outer, *inner) for size in sorted(sizes)]
        if len(sizes) != 1:
            rows.append(row(groups[group], outer))
    return [*rows, row(everything)] if len(groups) > 1 else rows


def _split(part: Part, *columns: str) -> defaultdict[Any, Part]:
    parts, key = defaultdict(list), attrgetter(*columns)
    for run in part:
        parts[key(run)].append(run)
    return parts


def _instances(part: Part) -> int:
    return len({run.instance for run in part})


def _statistic(part: Part, column: str, statistic: Callable[[Sequence[float]], float] = fmean) -> Statistic:
    known = [run for run in part if not math.isnan(getattr(run, column))]
    if not known:
        return Statistic(math.nan)
    return Statistic(statistic([getattr(run, column) for run in known]), sum(run.at_limit for run in known))
