import threading

import pytest

from mkps import SolverError
from mkps.experiment.folder import open_folder, saved_records
from mkps.experiment.local import LocalRunner
from mkps.experiment.progress import ProgressTracker, Tally
from mkps.experiment.runner import run_experiment
from mkps.process import computer
from tests.experiment.examples import failed, record_of, small_design, wait_until


class Scripted:
    def __init__(self, slots, solve_run):
        self.slots, self.solve_run = slots, solve_run


def test_exactly_as_many_runs_go_at_once_as_the_runner_has_slots(tmp_path):
    together, inside, peaks = threading.Barrier(3, timeout=60), [], []

    def solve_run(run, should_stop):
        inside.append(run)
        together.wait()
        peaks.append(len(inside))
        together.wait()
        inside.remove(run)
        return record_of(run)

    with open_folder(tmp_path) as folder:
        run_experiment(small_design(replicates=6), folder, Scripted(lambda: 3, solve_run))
    assert peaks == [3] * 12


def test_each_run_is_on_disk_before_the_next_begins(tmp_path):
    seen = []

    def solve_run(run, should_stop):
        seen.append(len(saved_records(tmp_path)))
        return record_of(run)

    with open_folder(tmp_path) as folder:
        run_experiment(small_design(), folder, Scripted(lambda: 1, solve_run))
    assert seen == [0, 1, 2, 3]


def test_a_runner_that_breaks_down_stops_the_other_runs_and_records_none(tmp_path):
    stopped = []

    def solve_run(run, should_stop):
        if run.method == "ehm":
            raise SolverError("The connection was lost.")
        stopped.append(wait_until(should_stop))

    with open_folder(tmp_path) as folder, pytest.raises(SolverError, match="lost"):
        run_experiment(small_design(), folder, Scripted(lambda: 2, solve_run))
    assert stopped == [True]
    assert saved_records(tmp_path) == []


def test_a_run_that_its_worker_gave_up_is_handed_out_again(tmp_path):
    answers = iter([lambda run: None, record_of])
    runner = Scripted(lambda: 1, lambda run, should_stop: next(answers)(run))
    with open_folder(tmp_path) as folder:
        run_experiment(small_design(["hm"], replicates=1), folder, runner)
    assert len(saved_records(tmp_path)) == 1


def test_it_says_that_it_waits_while_a_cluster_has_no_worker(tmp_path):
    tallies = []
    runner = Scripted(lambda: min(len(tallies), 1), lambda run, should_stop: record_of(run))
    with open_folder(tmp_path) as folder:
        run_experiment(small_design(), folder, runner, on_progress=tallies.append)
    assert str(tallies[0]) == "0 of 4 runs, waiting for a worker to join the cluster"
    assert str(tallies[-1]) == "4 of 4 runs"


def test_local_runs_never_outnumber_the_cores():
    assert LocalRunner(10_000).slots() == LocalRunner().slots() == computer.cores()
    assert LocalRunner(1).slots() == 1


def test_the_time_left_weighs_each_method_by_its_own_runs():
    runs = small_design(replicates=11).runs()
    saved = [record_of(run, seconds=100.0) for run in runs if run.method == "hm"]
    now = [0.0]
    tracker = ProgressTracker(runs, [*saved, record_of(runs[1], seconds=6.0)], lambda: now[0])
    assert tracker.tally(slots=2).seconds_left == pytest.approx(10 * 6 / 2, rel=0.01)
    for run in runs[3:13:2]:  # five more, which turn out to go one at a time
        now[0] += 6
        tracker.add(record_of(run, seconds=6.0))
    assert tracker.tally(slots=2).seconds_left == pytest.approx(5 * 6, rel=0.01)


def test_the_tally_counts_failed_runs_and_those_at_the_limit():
    runs = small_design().runs()
    tracker = ProgressTracker(runs, [record_of(runs[0], failed), record_of(runs[1], stopped_by="time_limit")])
    assert tracker.tally(1)[:4] == (2, 4, 1, 1)
    assert str(Tally(2, 4, 1, 1, 600)) == "2 of 4 runs, about 10 min left, 1 at the time limit, 1 failed"
