"""Made-up records and small designs, for tests that need no solve."""

import time

from mkps import Instance, Rule
from mkps.experiment.design import Design, Grid
from mkps.experiment.frame import to_frame
from mkps.experiment.record import Record
from mkps.experiment.tables import make_tables

PATIENCE = 300  # seconds; the first solve of all waits for the kernels to compile


def record(instance="a", method="hm", objective=100.0, seconds=1.0, **changes):
    fields = {
        "formulation": "compact" if method in ("hm", "ehm") else "",
        "solver": "highs" if method in ("hm", "ehm", "mip") else "",
        "status": "optimal" if method == "exact" else "feasible",
        "stopped_by": "finished",
        "upper_bound": objective if method == "exact" else 1000.0,
        "knapsacks": 5,
        "families": 10,
        "orders": 500,
        "group": "40-60",
        "replicate": 1,
        "seed": 7,
        "recipe": "kind=paper seed=0",
        "time_limit": 60.0,
        "gap_limit": 0.0,
        "jobs": 1,
        "processor": "Test CPU",
        "finished": "2026-01-01T00:00:00+00:00",
    }
    return Record(instance=instance, method=method, objective=objective, seconds=seconds, **fields | changes)


def failed(instance="a", method="hm", **changes):
    nothing = {"upper_bound": None, "orders": None, "stopped_by": ""}
    return record(instance, method, None, None, status="failed", error="It broke.", **nothing | changes)


def record_of(run, make=record, **changes):
    settings = {"recipe": run.case.recipe, "time_limit": run.time_limit, "gap_limit": run.gap}
    return make(
        run.case.name, run.method, formulation=run.formulation, solver=run.solver, **settings | changes
    )


def tables_of(*records):
    return {table.name: table for table in make_tables(to_frame(records))}


def small_design(methods=("hm", "ehm"), replicates=2, seed=0, **settings):
    return Design(Grid([2], [4], [(2, 3)], replicates, seed, "plant"), methods, **settings)


def impossible():
    """An instance that reads well and fails every run: an order that must be accepted fits nowhere."""
    return Instance(
        knapsacks=["Line"],
        capacity=[1],
        families=["Big"],
        setup_weight=[0],
        setup_cost=[0],
        orders=["Huge"],
        family_of=[0],
        weight=[5],
        profit=[9],
        rules=[Rule("accept", "Big", order="Huge")],
    )


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return answer
