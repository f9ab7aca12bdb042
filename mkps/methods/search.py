"""The search: the engine's ways to better plans, with little work on the bound."""

from mkps.methods.core.run import Run


def search(run: Run) -> None:
    """Search until the plan has not improved for a long while."""
    if not run.gap_closed:
        run.engine.search()
