"""The exact method: branch-and-price in the pattern engine, or branch-and-bound in the Lagrangian engine."""

from mkps.methods.core.run import Run


def exact(run: Run) -> None:
    """Find the best plan, and prove it."""
    if not run.gap_closed:
        run.engine.prove()
