import os

import pytest

from mkps.dashboard.runtime.pool import Job, Pool, call_in_worker
from mkps.errors import InputError
from mkps.io.read.load import load
from mkps.io.read.sources import Upload
from tests.dashboard import chores
from tests.dashboard.chores import eventually, is_gone


@pytest.fixture(scope="module")
def pool():
    return Pool(2, prepare=chores.process_id)


def submit(pool, function, **options):
    job = Job("key", "label", lambda job, worker: job.call(worker, function, **options))
    pool.submit(job)
    return job


def answer(job):
    assert job.wait(120)
    return job.answer


def test_jobs_beyond_the_pools_size_wait_in_order_and_are_all_answered(pool):
    running = [submit(pool, chores.until_stopped) for _ in range(2)]
    waiting = [submit(pool, chores.process_id) for _ in range(8)]
    eventually(lambda: all(job.progress for job in running))
    assert [pool.place(job) for job in running + waiting] == [None, None, *range(1, 9)]

    running[0].stop()
    assert len({answer(job) for job in waiting}) == 1  # one warm process served them all
    assert [job.started for job in waiting] == sorted(job.started for job in waiting)
    running[1].stop()
    assert [answer(job) for job in running] == ["stopped early"] * 2


def test_a_job_stopped_in_the_queue_never_runs(pool):
    running = [submit(pool, chores.until_stopped) for _ in range(2)]
    waiting = submit(pool, chores.process_id)
    waiting.stop()
    assert waiting.done
    for job in running:
        job.stop()
    assert answer(submit(pool, chores.process_id))
    assert waiting.started is None


def test_crashes_cost_a_message_and_the_pool_goes_on(pool):
    for job in [submit(pool, chores.crash) for _ in range(2)]:
        assert answer(job) is None
        assert "crashed" in job.error
    assert answer(submit(pool, chores.process_id))


def test_a_hung_job_is_ended_with_all_its_processes(pool, monkeypatch):
    monkeypatch.setattr("mkps.dashboard.runtime.pool._STOP_GRACE_SECONDS", 0.2)
    job = submit(pool, chores.hang_with_a_child)
    eventually(lambda: job.progress)
    job.stop()
    assert answer(job) is None
    eventually(lambda: all(map(is_gone, job.progress)))


def test_a_fault_outside_the_worker_is_reported_too(pool):
    job = Job("key", "label", lambda job, worker: 1 / 0)
    pool.submit(job)
    assert answer(job) is None
    assert "ZeroDivisionError" in job.error


def test_only_large_files_are_handled_in_another_process_and_errors_come_back():
    assert call_in_worker(chores.process_id, b"small") == os.getpid()
    large = bytes(200_000)
    assert call_in_worker(chores.process_id, [("orders.csv", large)]) != os.getpid()
    with pytest.raises(InputError, match=r"orders\.csv"):
        call_in_worker(load, [Upload("orders.csv", large)])
