"""The ``mkps`` command. Results go to stdout; progress and notices go to stderr."""

from mkps.cli.commands import main

__all__ = ["main"]
