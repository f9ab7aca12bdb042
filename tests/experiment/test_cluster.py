"""Against a real Dask scheduler and two worker processes, all started here on loopback."""

import contextlib
import json
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import distributed
import psutil
import pytest

from mkps import InputError
from mkps.dashboard.experiments import jobs
from mkps.dashboard.experiments.store import ExperimentStore
from mkps.experiment.cluster import ClusterRunner
from mkps.experiment.design import Design
from mkps.experiment.folder import open_folder, saved_records
from mkps.experiment.local import LocalRunner
from mkps.experiment.runner import run_experiment
from mkps.process import computer
from tests.experiment.examples import PATIENCE, impossible, small_design, wait_until
from tests.experiment.processes import SLOW, experiment, solvers_under, wait_until_gone

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@contextlib.contextmanager
def dask(folder, *arguments):
    loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with (folder / "dask.log").open("a") as log:
        process = psutil.Popen(
            [sys.executable, "-m", "dask", *arguments, *loopback],
            env=os.environ | {"TMPDIR": str(folder)},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for member in [process, *process.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


@pytest.fixture
def cluster(tmp_path):
    """Its workers have more threads than this computer has cores, and are daemonic, as Dask's usually are."""
    file = tmp_path / "scheduler.json"
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(dask(tmp_path, "scheduler", "--port=0", f"--scheduler-file={file}"))
        options = [f"--scheduler-file={file}", f"--nthreads={computer.cores()}"]
        for _ in range(2):
            stack.enter_context(dask(tmp_path, "worker", *options))
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            workers = [psutil.Process(pid) for pid in client.run(os.getpid).values()]
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


def results(path, runner, design):
    with open_folder(path) as folder:
        run_experiment(design, folder, runner)
    return {r.key: (r.status, r.objective, r.upper_bound, r.fingerprint, r.error) for r in folder.records}


def test_a_cluster_gives_the_rows_that_local_processes_give_and_fails_only_what_fails(
    cluster, tmp_path, monkeypatch
):
    files = Design({"good": small_design().runs()[0].case.instance(), "bad": impossible()}, ["hm"])
    with (
        contextlib.closing(ClusterRunner(cluster.address, ["highs"], jobs=1)) as far,
        contextlib.closing(LocalRunner(1)) as near,
    ):
        for name, design in (("grid", small_design(replicates=1)), ("files", files)):
            rows = results(tmp_path / f"far-{name}", far, design)
            assert rows == results(tmp_path / f"near-{name}", near, design)
    assert [record.failed for record in saved_records(tmp_path / "far-files")] == [False, True]
    assert not any(solvers_under(worker.pid) for worker in cluster.workers)
    with pytest.raises(InputError, match="has no solver 'none'"):
        ClusterRunner(cluster.address, ["none"])

    monkeypatch.setenv("MKPS_SCHEDULER", cluster.address)
    monkeypatch.delattr(jobs, "shared_pool")  # the dashboard must not solve them itself
    store = ExperimentStore(tmp_path / "workspace")
    jobs.start(stored := store.add("On the cluster", small_design(["hm"], replicates=1)))
    wait_until(lambda: not jobs.running(store.folder))
    assert [record.failed for record in saved_records(stored.folder)] == [False]


def check_that_the_runs_of_a_killed_worker_are_done_by_the_other(cluster, output):
    count = 2 * computer.cores()
    arguments = [*SLOW, f"--replicates={count}", "--time-limit=0.3", "--scheduler", cluster.address]
    with experiment(output, *arguments) as process:
        victim = wait_until(lambda: [worker for worker in cluster.workers if solvers_under(worker.pid)])[0]
        orphans = solvers_under(victim.pid)
        victim.parent().kill()  # its nanny, which would start it again
        victim.kill()
        cluster.workers.remove(victim)
        assert len(saved_records(output)) < count
        _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, err
    records = sorted((record.replicate, record.stopped_by) for record in saved_records(output))
    assert records == [(replicate + 1, "time_limit") for replicate in range(count)]
    wait_until_gone(orphans)


def test_solves_never_outnumber_the_cores_and_survive_a_worker_but_not_their_client_or_scheduler(
    cluster, tmp_path
):
    def solvers():
        return [solver for worker in cluster.workers for solver in solvers_under(worker.pid)]

    def running_tasks():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    arguments = [
        *SLOW,
        f"--replicates={2 * computer.cores()}",
        "--time-limit=3000",
        "--scheduler",
        cluster.address,
    ]
    with distributed.Client(cluster.address, set_as_default=False) as client:
        with experiment(tmp_path / "out", *arguments) as process:
            wait_until(lambda: running_tasks() == 2 * computer.cores() and len(solvers()) >= computer.cores())
            started = solvers()
            assert len(started) == computer.cores()
            process.kill()
        wait_until_gone(started)
        wait_until(lambda: running_tasks() == 0)

    check_that_the_runs_of_a_killed_worker_are_done_by_the_other(cluster, tmp_path / "shared")

    with experiment(tmp_path / "out", *arguments) as process:
        started = wait_until(solvers)
        cluster.scheduler.kill()
        _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 3 and "was lost" in err and "Traceback" not in err
    assert saved_records(tmp_path / "out") == []
    wait_until_gone(started)


def test_an_address_where_no_scheduler_listens_is_explained(monkeypatch):
    monkeypatch.setattr("mkps.experiment.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            ClusterRunner(f"tcp://127.0.0.1:{ours.getsockname()[1]}", ["highs"])
