"""One visitor's data, plans, scenarios and jobs. Every change is saved at once."""

import contextlib
import math
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from mkps.analysis.carrying_on import is_same_plant
from mkps.analysis.changes import Change
from mkps.dashboard.runtime.database import StoreError
from mkps.dashboard.runtime.pool import Job, Pool
from mkps.dashboard.runtime.saved_schedule import SavedSchedule, saved_schedule
from mkps.dashboard.runtime.state import SavedRun, Scenario, State, TriedChanges
from mkps.dashboard.runtime.store import Store
from mkps.dashboard.runtime.uploads import Intake
from mkps.errors import InputError
from mkps.io.uploads.attempt import Attempt
from mkps.methods.registry import METHODS
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.scheduling.result import ScheduleResult
from mkps.wording.findings import Finding, Remedy

MOST_SCENARIOS = 50
LONGEST_NAME = 80
RETRY_SECONDS = 5.0  # after a save that failed
_BESIDE_FINGERPRINT = ("name", "warnings", "wording", "book")


class _Memory(NamedTuple):
    """How many steps to undo and answers are kept, for data up to a size. Each may hold an instance."""

    most_pairs: float  # orders x knapsacks
    steps: int
    answers: int


_MEMORIES = (_Memory(200_000, 20, 100), _Memory(5_000_000, 3, 6), _Memory(math.inf, 1, 2))


class Workspace:
    """Shared by the browser tabs that have its link, and by the threads that run its jobs."""

    def __init__(self, token: str, store: Store, state: State) -> None:
        self.token = token
        self.folder = store.folder_of(token)
        self.not_saved: str | None = None  # why the last save failed
        self.jobs: dict[str, Job] = {}  # the latest in each slot
        self.upload: Attempt | None = None  # what came of the latest: it outlives a refresh, but is not saved
        self._answered: dict[str, Job] = {}
        self._store, self._state = store, state
        self._retry: threading.Timer | None = None
        self._lock = threading.RLock()
        self._editing = threading.RLock()  # held through a change of the data, which may take seconds

    @property
    def findings(self) -> list[Finding]:
        """What was damaged in the store, or clashed with another server's work. Clear it once it was read."""
        return self._store.findings

    @property
    def instance(self) -> Instance:
        return self._state.instance

    @property
    def settings(self) -> Settings:
        return self._state.settings

    @property
    def result(self) -> Result | None:
        """The latest plan for exactly the current data and rules."""
        run = self._current_run()
        return run.result if run else None

    @property
    def better_result(self) -> Result | None:
        """A better plan of the current data than the one in use, if one was found."""
        best, current = _best_run(self._state.runs, self.instance), self.result
        return (
            best.result
            if best and current and best.result.plan.profit_units > current.plan.profit_units
            else None
        )

    @property
    def previous_result(self) -> Result | None:
        """The plan that was in use before the data changed. Its ``plan.instance`` is the earlier data."""
        previous = self._state.previous
        return previous.result if previous and previous.instance != self.instance else None

    @property
    def changed(self) -> bool:
        """Whether anything was done in this workspace."""
        return self._state.changed or os.path.isdir(self.folder)  # noqa: PTH112 (never raises)

    @property
    def comparison(self) -> list[SavedRun]:
        state = self._state
        return [run for run in state.comparison if run.instance == state.instance]

    @property
    def asked_to_compare(self) -> list[Settings]:
        """The solves that the comparison was to have, also those that it did not get to."""
        runs = self.comparison
        return list(self._state.asked_to_compare or (run.settings for run in runs)) if runs else []

    @property
    def scenarios(self) -> dict[str, SavedRun | SavedSchedule]:
        return dict(self._state.scenarios)

    @property
    def schedule(self) -> SavedSchedule | None:
        """The latest schedule of this plant. Unless it ``is_for`` the data in use, it is there to carry on from."""
        return next(iter(self._schedules_of_plant()), None)

    @property
    def previous_schedule(self) -> SavedSchedule | None:
        return next(islice(self._schedules_of_plant(), 1, None), None)

    @property
    def schedule_seconds(self) -> float:
        return self._state.schedule_seconds

    @property
    def tried_changes(self) -> tuple[Change, ...]:
        """The what-if changes to exactly the current data and rules."""
        state = self._state
        return dict(state.tried_changes).get(state.instance.fingerprint, ())

    @property
    def answers(self) -> Mapping[str, Mapping[str, Any]]:
        """The reading options that were used for earlier files, by the signature of their headers."""
        return self._state.answers

    @property
    def intake(self) -> Intake:
        return self._state.intake

    @property
    def can_undo(self) -> bool:
        return bool(self._state.history)

    @property
    def has_solved(self) -> bool:
        return bool(self._state.runs)

    def set_instance(self, instance: Instance, *, afresh: bool = False) -> None:
        """Put other data in use. With ``afresh`` it is unrelated, so the plan until now is no start for it."""
        with self._editing, self._lock:
            if not _identical(instance, self.instance):
                history = (*self._state.history, self.instance)[-self._memory.steps :]
                self._move_to(
                    instance, history, None if afresh else self._current_run() or self._state.previous
                )

    def change_instance(self, change: Callable[[Instance], Instance]) -> Instance:
        """Put ``change(instance)`` in use and return the data. No other tab's change can come between."""
        with self._editing:
            self.set_instance(change(self.instance))
            return self.instance

    def undo(self) -> None:
        with self._editing, self._lock:
            if history := self._state.history:
                has_plan = any(run.instance == history[-1] for run in self._state.runs)
                self._move_to(history[-1], history[:-1], None if has_plan else self._state.previous)
                if has_plan and self.intake.orders_are_newer:
                    self.save(intake=replace(self.intake, orders_are_newer=False))

    def add_result(self, result: Result, settings: Settings | None = None) -> None:
        """Put the plan in use for its data. A better plan of the same data is kept beside it."""
        with self._lock:
            others = [run for run in self._state.runs if run.instance != result.plan.instance]
            others.sort(key=lambda run: run.instance == self.instance)  # the current plan is the last to go
            best = _best_run(self._state.runs, result.plan.instance)
            if best and best.result.plan.profit_units > result.plan.profit_units:
                others.append(best)
            run = _shown_with(SavedRun(result, settings or self._settings_for(result)), self.instance)
            intake = (
                replace(self.intake, orders_are_newer=False) if run.instance == self.instance else self.intake
            )
            self.save(runs=(*others[-self._memory.steps :], run), intake=intake)

    def keep_schedule(self, result: ScheduleResult, step: str, before: Instance) -> SavedSchedule:
        """Put the schedule in use, and with it its data, unless the data is no longer as it was ``before``."""
        saved = saved_schedule(result, step, before)
        with self._editing, self._lock:
            self._state = replace(self._state, schedules=self._with_schedule(saved))
            if self.instance.book == before.book:
                self.set_instance(saved.instance)
            self.save()
        return saved

    def judge_schedule(self, saved: SavedSchedule, result: ScheduleResult) -> None:
        """Note what a search has found out about a schedule, which itself stays as it is."""
        judged = saved.with_result(result)
        with self._lock:
            self.save(
                schedules=tuple(judged if one.key == saved.key else one for one in self._state.schedules)
            )

    def undo_schedule(self) -> None:
        """Go back to the schedule and the data from before the last step."""
        with self._editing, self._lock:
            if (last := self.schedule) and self.previous_schedule:
                self._state = replace(
                    self._state, schedules=tuple(one for one in self._state.schedules if one is not last)
                )
                self.set_instance(last.before)
                self.save()

    def stop_job(self, slot: str) -> None:
        with self._lock:
            self._drop(slot)

    def remember_answers(self, answers: Mapping[str, Mapping[str, Any]]) -> None:
        if answers != self.answers:
            self.save(answers=answers)

    def set_comparison(self, runs: Sequence[SavedRun], asked: Sequence[Settings] = ()) -> None:
        self.save(comparison=tuple(runs), asked_to_compare=tuple(asked))

    def try_changes(self, changes: Sequence[Change]) -> None:
        with self._lock:
            tried = TriedChanges(self.instance.fingerprint, tuple(changes))
            others = [other for other in self._state.tried_changes if other.fingerprint != tried.fingerprint]
            self.save(tried_changes=(*others[-self._memory.steps :], tried))

    def save_scenario(self, name: str, result: Result | SavedSchedule) -> None:
        name = " ".join(name.split())
        with self._lock:
            if not 0 < len(name) <= LONGEST_NAME:
                raise _refusal("", f"Give the scenario a name of 1 to {LONGEST_NAME} characters.")
            if name in self.scenarios:
                raise _refusal(f"There is already a scenario {name}.", "Choose another name, or delete it.")
            if len(self.scenarios) >= MOST_SCENARIOS:
                raise _refusal(f"A workspace holds {MOST_SCENARIOS} scenarios.", "Delete one first.")
            if isinstance(result, SavedSchedule):
                scenario = Scenario(name, replace(result, before=result.instance))
            else:
                run = next((run for run in self._state.runs if run.result is result), None)
                scenario = Scenario(name, run or SavedRun(result, self._settings_for(result)))
            self.save(scenarios=(*self._state.scenarios, scenario))

    def open_scenario(self, name: str) -> None:
        with self._editing, self._lock:
            run = self.scenarios.get(name)
            if isinstance(run, SavedSchedule):
                opened = run.again(f"opening {name}", self.instance)
                self._state = replace(self._state, schedules=self._with_schedule(opened))
                self.set_instance(run.instance)
                self.save()
            elif run:
                self.set_instance(run.instance)
                self.add_result(run.result, run.settings)

    def delete_scenario(self, name: str) -> None:
        with self._lock:
            self.save(scenarios=tuple(kept for kept in self._state.scenarios if kept.name != name))

    def save(self, *, changed: bool = True, **changes: Any) -> None:
        """Change fields of the state and write it. If writing fails, the change stands and is tried again."""
        with self._lock:
            self._state = replace(self._state, changed=changed, **changes)
            self._write()

    def catch_up(self) -> None:
        """Take in what another server has saved in this workspace, and save what could not be saved before."""
        if not self._editing.acquire(blocking=False):
            return  # a change of the data is under way, and its save will merge
        try:
            with self._lock:
                with contextlib.suppress(StoreError):  # the save will meet the same fault, and report it
                    if not self.not_saved and self._store.is_current(self.token):
                        return
                self._write()
        finally:
            self._editing.release()

    def job_for(self, slot: str, key: str) -> Job | None:
        """The job, running or recently finished, that answers exactly this question."""
        with self._lock:
            job = self.jobs.get(slot)
            return job if job and job.key == key else self._answered.get(key)

    def start(self, slot: str, job: Job, pool: Pool) -> None:
        """Queue a job in place of the one in its slot."""
        with self._lock:
            self._drop(slot)
            self.jobs[slot] = job
            pool.submit(job)

    def _write(self) -> None:
        try:
            self._state, self.not_saved = self._store.save(self.token, self._state), None
        except StoreError as error:
            self.not_saved = str(error)
            if self._retry is None and self._state.changed:
                # The timer holds this workspace in memory, so its work outlasts the visitor's last tab.
                self._retry = threading.Timer(RETRY_SECONDS, self._try_again)
                self._retry.daemon = True
                self._retry.start()
        for slot, job in list(self.jobs.items()):
            if job.instance is not None and job.instance != self.instance:
                self._drop(slot)

    def _try_again(self) -> None:
        with self._lock:
            self._retry = None
            if self.not_saved:
                self._write()

    def _current_run(self) -> SavedRun | None:
        state = self._state
        return next((run for run in reversed(state.runs) if run.instance == state.instance), None)

    def _settings_for(self, result: Result) -> Settings:
        return replace(self.settings, method=result.method) if result.method in METHODS else self.settings

    def _move_to(self, instance: Instance, history: tuple[Instance, ...], previous: SavedRun | None) -> None:
        if self.upload and self.upload.instance and self.upload.instance is not instance:
            self.upload = None  # its account is of other data now
        runs = tuple(_shown_with(run, instance) for run in self._state.runs)
        schedules = self._state.schedules
        latest = next(iter(self._schedules_of_plant(instance)), None)
        known = next((saved for saved in reversed(schedules) if saved.is_for(instance)), None)
        if known and known is not latest:  # the data is back to what an earlier schedule was for
            schedules = self._with_schedule(known.again("the change of the data", self.instance))
        self.save(instance=instance, history=history, runs=runs, previous=previous, schedules=schedules)

    def _schedules_of_plant(self, instance: Instance | None = None) -> Iterator[SavedSchedule]:
        """The latest first."""
        book = (instance or self.instance).book
        return (
            saved
            for saved in reversed(self._state.schedules)
            if book and saved.instance.book and is_same_plant(saved.instance.book, book)
        )

    def _with_schedule(self, saved: SavedSchedule) -> tuple[SavedSchedule, ...]:
        return (*self._state.schedules[-self._memory.steps :], saved)

    @property
    def _memory(self) -> _Memory:
        return next(memory for memory in _MEMORIES if self.instance.units.profit.size <= memory.most_pairs)

    def _drop(self, slot: str) -> None:
        job = self.jobs.pop(slot, None)
        if job is None:
            return
        job.stop()
        if job.answer is not None and not job.stopped:
            self._answered[job.key] = job
            self._answered = dict(list(self._answered.items())[-self._memory.answers :])


def _refusal(message: str, remedy: str) -> InputError:
    return InputError(Finding(message, "scenario", remedy=Remedy(remedy)))


def _best_run(runs: Sequence[SavedRun], instance: Instance) -> SavedRun | None:
    own = (run for run in runs if run.instance == instance)
    return max(own, key=lambda run: run.result.plan.profit_units, default=None)


def _identical(one: Instance, other: Instance) -> bool:
    """Equal, and also in what the fingerprint leaves out."""
    return one == other and all(getattr(one, key) == getattr(other, key) for key in _BESIDE_FINGERPRINT)


def _shown_with(run: SavedRun, instance: Instance) -> SavedRun:
    """The run with this instance in place of its own, if they differ only in what the fingerprint leaves out."""
    if run.instance != instance or _identical(run.instance, instance):
        return run
    return replace(run, result=replace(run.result, plan=Plan(instance, run.result.plan.assignment)))
