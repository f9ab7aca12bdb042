"""``mkps app``."""

import argparse
import contextlib
import io
import os
import sys
from typing import TextIO, cast

from mkps.errors import InputError
from mkps.process.resources import APP


class _Output(io.TextIOBase):
    """A stdout that never fails. Streamlit prints before it stops, and never stops if its pipe is closed."""

    def write(self, text: str) -> int:
        data = str.encode(text)  # click tells text streams by their TypeError for bytes
        with contextlib.suppress(OSError):
            os.write(1, data)
        return len(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="(default: 8501, or the next that is free)")
    parser.add_argument(
        "--address", default="localhost", metavar="HOST", help="to listen on (default: localhost)"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 0 < args.port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {args.port}.")
    from streamlit.web import cli

    # Streamlit finds .streamlit/config.toml beside the script. Flags also outrank the environment's settings.
    flags = [f"--server.address={args.address or 'localhost'}", "--browser.gatherUsageStats=false"]
    flags.append("--server.showEmailPrompt=false")
    if args.no_browser:
        flags.append("--server.headless=true")
    if args.port is not None:
        flags.append(f"--server.port={args.port}")
    try:
        with contextlib.redirect_stdout(sys.stdout if sys.stdout.isatty() else cast(TextIO, _Output())):
            cli.main(["run", str(APP), *flags], prog_name="streamlit", standalone_mode=False)
    except OSError as error:
        raise InputError(
            f"The dashboard cannot listen on {args.address}: {error.strerror or error}."
        ) from None
    except SystemExit as end:
        if end.code:  # Streamlit has said why
            raise InputError("The dashboard did not start. Is the port in use? Try another --port.") from None
    return 0
