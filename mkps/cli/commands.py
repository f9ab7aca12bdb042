"""The list of commands, and how their errors become exit codes."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from mkps.cli import (
    app,
    check,
    compare,
    convert,
    enquire,
    experiment,
    generate,
    replan,
    schedule,
    solve,
    what_if,
)
from mkps.cli.terminal import tell, with_flags
from mkps.errors import InputError, SolverError

_COMMANDS = {
    "solve": (solve, "find the best plan for some orders"),
    "schedule": (schedule, "give each machine a sequence of orders, with their times"),
    "enquire": (enquire, "say whether a further order can be ready by a date"),
    "replan": (replan, "plan new data from an earlier plan, moving as little as possible"),
    "what-if": (what_if, "say what a change would do to a plan"),
    "compare": (compare, "run several methods on one instance"),
    "check": (check, "say whether a plan or a schedule is feasible, and what it is worth"),
    "convert": (convert, "write an instance in another format, or as a model"),
    "generate": (generate, "make a seeded random instance"),
    "experiment": (experiment, "run methods over many instances"),
    "app": (app, "open the dashboard"),
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("mkps", version("mkps"))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    """0 on success, 1 for an infeasible plan, 2 for bad input, 3 if a solver fails, 130 after Ctrl-C."""
    parser = argparse.ArgumentParser(
        prog="mkps", description="Which orders to accept, and where to run them."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal cannot show must not end the run
    args = parser.parse_args(arguments)
    try:
        code = int(args.run(args))
        sys.stdout.flush()
    except (InputError, SolverError) as error:
        text = with_flags(error)
        tell(f"Error: {text}" if "\n" not in text else "Errors:\n  " + text.replace("\n", "\n  "))
        return 2 if isinstance(error, InputError) else 3
    except MemoryError:
        tell("Error: the instance is too large for this computer's free memory.")
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in: mkps solve orders.csv | head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return code
