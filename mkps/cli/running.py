"""Running a solve from a terminal: its settings, its progress line, and Ctrl-C."""

import argparse
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict
from functools import partial
from typing import Any, TypeVar

from mkps.cli.terminal import tell
from mkps.methods.registry import METHODS
from mkps.methods.settings import FORMULATIONS, Settings
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.model.worth import objective_text
from mkps.solve import solve

Answer = TypeVar("Answer")
_REDRAW_SECONDS = 0.25


def add_time_limit(
    parser: argparse._ActionsContainer, about: str = "", default: float = Settings.time_limit
) -> None:
    about = f"{about} (default: %(default)g)".lstrip()
    parser.add_argument("--time-limit", type=float, default=default, metavar="SECONDS", help=about)


def add_limits(parser: argparse._ActionsContainer, about_time: str = "") -> None:
    add_time_limit(parser, about_time)
    about = "stop once proved this close to the best"
    parser.add_argument("--gap", type=float, default=Settings.gap, metavar="FRACTION", help=about)


def add_patience(parser: argparse.ArgumentParser, subject: str) -> None:
    about = f"end once the {subject} has not improved for so long"
    parser.add_argument("--patience", type=float, metavar="SECONDS", help=about)


def add_methods(parser: argparse._ActionsContainer) -> None:
    about = f"of {','.join(METHODS)} (default: %(default)s)"
    parser.add_argument("--methods", default="hm,ehm", metavar="LIST", help=about)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_limits(parser)
    add = parser.add_argument
    add(
        "--solver", default=Settings.solver, help="for hm, ehm and mip: highs, cbc or another that PuLP finds"
    )
    add(
        "--formulation",
        choices=FORMULATIONS,
        default=Settings.formulation,
        help="for hm and ehm (default: %(default)s)",
    )


def settings_from(args: argparse.Namespace, method: str) -> Settings:
    return Settings(method, args.time_limit, args.gap, args.solver, args.formulation)


def solve_until_interrupted(instance: Instance, settings: Settings, **options: Any) -> Result:
    """Solve with a progress line, until done or Ctrl-C. ``options`` are further keywords of ``solve``."""
    work = partial(solve, instance, **asdict(settings), **options)
    return until_interrupted(work, partial(_progress, settings))


def until_interrupted(work: Callable[..., Answer], describe: Callable[[list[Any]], str]) -> Answer:
    """Ctrl-C ends the work with its best plan so far, and a second Ctrl-C ends the program.

    ``work`` takes ``on_progress`` and ``should_stop``, and ``describe`` gets its latest report, if any, in a list.
    The work has a thread of its own, since the main thread hears no signal while it is in a solver's code.
    """
    stop, latest = threading.Event(), list[Any]()

    def note(report: object) -> None:
        latest[:] = [report]

    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(work, on_progress=note, should_stop=stop.is_set)
        while not solving.done():
            try:
                if not wait([solving], _REDRAW_SECONDS).done:
                    _draw(describe(latest))
            except KeyboardInterrupt:
                _draw("")
                if stop.is_set():
                    os._exit(130)  # a thread cannot be killed, and a normal exit would wait for it
                stop.set()
                tell("Stopping with the best plan so far. Press Ctrl-C again to quit without it.")
    _draw("")
    return solving.result()


def _progress(settings: Settings, latest: list[Result]) -> str:
    if not latest:
        return f"{settings.method}: starting (the first run compiles, which takes some seconds)"
    best = latest[0]
    return f"{settings.method}: {objective_text(best.plan)}, at most {100 * best.gap:.3g}% from the best"


def _draw(line: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{line[:79]:79}\r", end="", file=sys.stderr, flush=True)
