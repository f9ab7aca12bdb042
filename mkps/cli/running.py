"""Running a solve from a terminal: its settings, its progress line, and Ctrl-C."""

import argparse
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict

from mkps.cli.terminal import tell
from mkps.instance import Instance
from mkps.result import Result
from mkps.settings import FORMULATIONS, Settings
from mkps.solve import solve

_REDRAW_SECONDS = 0.25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--time-limit",
        type=float,
        default=Settings.time_limit,
        metavar="SECONDS",
        help="(default: %(default)g)",
    )
    add(
        "--gap",
        type=float,
        default=Settings.gap,
        metavar="FRACTION",
        help="stop once proved this close to the best",
    )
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


def solve_until_interrupted(instance: Instance, settings: Settings) -> Result:
    """Ctrl-C ends the solve with its best plan so far, and a second Ctrl-C ends the program.

    The solve has a thread of its own, since the main thread hears no signal while it is in a solver's code.
    """
    stop, latest = threading.Event(), list[Result]()

    def note(result: Result) -> None:
        latest[:] = [result]

    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve, instance, **asdict(settings), on_progress=note, should_stop=stop.is_set)
        while not solving.done():
            try:
                if not wait([solving], _REDRAW_SECONDS).done:
                    _draw(_progress(settings, latest))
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
    return f"{settings.method}: profit {best.objective:.15g}, at most {100 * best.gap:.3g}% from the best"


def _draw(line: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{line[:79]:79}\r", end="", file=sys.stderr, flush=True)
