"""``mkps experiment``. Every command imports this module, so what is slow to load is imported where used."""

import argparse
import contextlib
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mkps.cli import running
from mkps.cli.generate import add_generator_options
from mkps.cli.terminal import tell
from mkps.errors import InputError
from mkps.experiment.design import Design, Grid
from mkps.experiment.sizes import read_counts, read_ranges, read_words, size_text
from mkps.methods.settings import FORMULATIONS, Settings
from mkps.model.instance import Instance
from mkps.wording.findings import as_flag

if TYPE_CHECKING:
    from mkps.experiment.folder import Folder
    from mkps.experiment.progress import Tally
    from mkps.experiment.runner import Runner

_SIZES = ("knapsacks", "families", "orders")
_GENERATOR_OPTIONS = ("profits", "setup_cost", "setup_weight", "tightness", "periods")
_GRID_OPTIONS = (*_SIZES, "replicates", "seed", "kind", *_GENERATOR_OPTIONS)
_LOGGED_EVERY_SECONDS = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="one instance each, or a folder of them"
    )
    parser.add_argument("--suite", choices=["paper"], help="the paper's grid: 36 settings, 10 replicates")
    parser.add_argument(
        "--output",
        "-o",
        required=True,
        type=Path,
        metavar="DIR",
        help="a second call goes on from what is there",
    )

    what = parser.add_argument_group("what to run")
    running.add_methods(what)
    add = what.add_argument
    add(
        "--formulations",
        "--formulation",
        default=Settings.formulation,
        metavar="LIST",
        help=f"of {','.join(FORMULATIONS)}, for hm and ehm (default: %(default)s)",
    )
    add(
        "--solvers",
        "--solver",
        default=Settings.solver,
        metavar="LIST",
        help="for hm, ehm and mip (default: %(default)s)",
    )
    running.add_limits(what, "for each run")
    add("--retry-failed", action="store_true", help="do again the runs that failed before")

    grid = parser.add_argument_group("a part of the paper's grid, or without --suite a grid of your own")
    add = grid.add_argument
    add("--knapsacks", metavar="LIST", help="such as 5,10")
    add("--families", metavar="LIST", help="such as 10,20")
    add("--orders", metavar="LIST", help="orders in a family, such as 40-60,60-90")
    add(
        "--replicates",
        type=int,
        metavar="N",
        help=f"of each setting (default: {Grid.replicates}), or runs of each file",
    )
    add_generator_options(grid)

    add = parser.add_argument_group("where to run").add_argument
    add("--jobs", type=int, metavar="N", help="solves at once (default, and at most: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of this computer's processes")


def run(args: argparse.Namespace) -> int:
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {args.jobs}.")
    methods, formulations, solvers = map(read_words, (args.methods, args.formulations, args.solvers))
    repeats = args.replicates if args.files and args.replicates is not None else 1
    design = Design(_instances(args), methods, formulations, solvers, args.time_limit, args.gap, repeats)

    from mkps.experiment.folder import open_folder
    from mkps.experiment.runner import run_experiment

    with contextlib.closing(_runner(args, design)) as runner, open_folder(args.output) as folder:
        try:
            with _progress_bar(design.size) as show:
                run_experiment(design, folder, runner, retry_failed=args.retry_failed, on_progress=show)
        except KeyboardInterrupt:
            tell(
                f"Runs saved in {args.output}: {len(folder.records):,}. The same command goes on from there."
            )
            if folder.records:
                _report(folder)
            raise
        print(_report(folder), end="")
    tell(f"The runs, tables and charts are in {args.output}.")
    if failed := sum(record.failed for record in folder.records):
        tell(f"{failed:,} of {len(folder.records):,} runs failed. --retry-failed does them again.")
    return 3 if failed == len(folder.records) else 0


def _report(folder: "Folder") -> str:
    """Write the tables and charts, and return the tables as Markdown."""
    from mkps.experiment.folder import DIVERTED_FILE, RUNS_FILE
    from mkps.experiment.report import ExperimentReport

    report = ExperimentReport(folder.records)
    failures = report.write(folder.path)
    if folder.is_diverted:
        failures.append(
            f"{RUNS_FILE} is open in another program, so the runs are in {DIVERTED_FILE} for now."
        )
    if failures:
        tell("\n".join([*failures, "Once that is mended, the same command brings the files up to date."]))
    return report.markdown()


def _instances(args: argparse.Namespace) -> Grid | dict[str, Instance]:
    given: dict[str, Any] = {
        name: value for name in _GRID_OPTIONS if (value := getattr(args, name)) is not None
    }
    if args.files:
        given.pop("replicates", None)
        if args.suite or given:
            flag = as_flag("suite" if args.suite else next(iter(given)))
            raise InputError(f"{flag} is for generated instances, so it cannot be given with files.")
        from mkps.experiment.sources import read_paths

        return read_paths(args.files, notify=tell)
    for name in given.keys() & _SIZES:
        given[name] = (read_ranges if name == "orders" else read_counts)(given[name], as_flag(name))
    if args.suite:
        _check_within_paper(given)
    elif not given.keys() >= set(_SIZES):
        raise InputError(
            "Say what to run on: files, --suite paper, or a grid with --knapsacks, --families and --orders."
        )
    options = {name: given.pop(name) for name in _GENERATOR_OPTIONS if name in given}
    if "periods" in options:
        given.setdefault("kind", "plant")
    return Grid(**given, options=options)


def _check_within_paper(given: dict[str, Any]) -> None:
    advice = "For a grid of your own, leave out --suite."
    for name, value in given.items():
        if name in _SIZES and (outside := [size for size in value if size not in getattr(Grid, name)]):
            sizes = ",".join(map(size_text, getattr(Grid, name)))
            raise InputError(
                f"The paper's grid has {as_flag(name)} {sizes}, not {size_text(outside[0])}. {advice}"
            )
        if name in _GENERATOR_OPTIONS or (name == "kind" and value != Grid.kind):
            raise InputError(f"With {as_flag(name)} the instances would not have the paper's shape. {advice}")


def _runner(args: argparse.Namespace, design: Design) -> "Runner":
    if args.scheduler is not None:
        from mkps.experiment.cluster import ClusterRunner

        return ClusterRunner(args.scheduler, design.solvers, args.jobs)

    from mkps.experiment.local import LocalRunner
    from mkps.methods.models.solvers import check_installed

    for solver in design.solvers:
        check_installed(solver)
    runner = LocalRunner(args.jobs)
    if runner.slots() < (args.jobs or 0):
        tell(f"--jobs is lowered to {runner.slots()}, the number of cores, so that the times mean something.")
    return runner


@contextlib.contextmanager
def _progress_bar(total: int) -> Iterator[Callable[["Tally"], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    from tqdm import tqdm

    on_terminal, due = sys.stderr.isatty(), 0.0
    layout = "{percentage:3.0f}% |{bar}| {desc}"
    columns, rows = shutil.get_terminal_size()  # tqdm draws nothing on a terminal that reports no size
    with tqdm(total=total, bar_format=layout, ncols=columns - 1, nrows=rows, disable=not on_terminal) as bar:

        def show(tally: "Tally") -> None:
            nonlocal due
            bar.n = tally.done
            bar.set_description_str(str(tally))
            if not on_terminal and (time.monotonic() >= due or tally.done == total):
                due = time.monotonic() + _LOGGED_EVERY_SECONDS
                tell(str(tally))

        yield show
