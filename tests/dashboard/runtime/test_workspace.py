import time
from types import SimpleNamespace

import pytest

from mkps.dashboard.components.tasks import Task
from mkps.dashboard.runtime.pool import Job
from mkps.dashboard.runtime.state import SavedRun, State
from mkps.dashboard.runtime.store import Store
from mkps.dashboard.runtime.workspace import MOST_SCENARIOS, Workspace
from mkps.errors import InputError
from mkps.methods.settings import Settings
from mkps.model.rules import Rule
from tests.dashboard.examples import order_book, result_for, shop

RULE = Rule("bar", "%{x}", knapsack="007")


@pytest.fixture
def space(tmp_path):
    space = Workspace("token", Store(tmp_path), State(shop()))
    space.add_result(result_for(shop()), Settings())
    space.set_comparison([SavedRun(space.result, Settings())])
    return space


@pytest.mark.parametrize("change", [{"capacity": [0.3, 10.5]}, {"rules": [RULE]}])
def test_results_are_hidden_when_the_data_changes_and_come_back_with_undo(space, change):
    space.set_instance(shop(**change))
    assert (space.result, space.comparison) == (None, [])
    space.undo()
    assert space.result.objective == 31.01
    assert len(space.comparison) == 1
    assert not space.can_undo


def test_the_last_plan_stays_the_previous_one_through_several_changes_until_unrelated_data_comes(space):
    plan = space.result
    assert space.previous_result is None
    for capacity in range(11, 41):
        space.set_instance(shop(capacity=[0.3, capacity]))
    assert space.previous_result is plan
    space.set_instance(order_book().compile(), afresh=True)
    assert space.previous_result is None


def test_a_due_date_moved_within_its_week_is_saved_and_the_plan_shows_it(space):
    book = order_book()
    space.set_instance(book.compile())
    space.add_result(result_for(space.instance, (0, 1, 3), bound_units=10**7), Settings())
    moved = book.replace(orders=[book.orders[0]._replace(due="2027-03-04"), *book.orders[1:]])
    space.set_instance(moved.compile())
    assert space.instance == book.compile()
    assert space.instance.book == space.result.plan.instance.book == moved


def test_results_for_other_data_never_push_out_the_current_plan(space):
    for capacity in range(11, 41):
        space.add_result(result_for(shop(capacity=[0.3, capacity])), Settings())
    assert space.result.plan.instance == shop()


def test_a_scenario_brings_back_its_data_rules_and_plan(space):
    ruled = result_for(shop(rules=[RULE]))
    space.save_scenario("  With   a rule ", ruled)
    space.open_scenario("With a rule")
    assert space.instance.rules == (RULE,)
    assert space.result is ruled
    space.delete_scenario("With a rule")
    assert space.scenarios == {}


@pytest.mark.parametrize(("name", "reason"), [(" ", "Give"), ("x" * 81, "Give"), ("taken", "already")])
def test_a_bad_scenario_name_is_refused(space, name, reason):
    space.save_scenario("taken", space.result)
    with pytest.raises(InputError, match=reason):
        space.save_scenario(name, space.result)


def test_scenarios_are_limited_in_number(space):
    for number in range(MOST_SCENARIOS):
        space.save_scenario(str(number), space.result)
    with pytest.raises(InputError, match="Delete one"):
        space.save_scenario("one more", space.result)


def test_work_goes_on_while_saving_fails_and_is_saved_once_it_can_be(tmp_path):
    (tmp_path / "home").write_text("a file where the folder should be")
    store = Store(tmp_path / "home")
    space = Workspace("token", store, State(shop()))
    space.add_result(result_for(shop()), Settings())
    assert "folder cannot be used" in space.not_saved
    assert space.result.objective == 31.01

    (tmp_path / "home").unlink()
    space.save_scenario("kept", space.result)
    assert space.not_saved is None
    assert store.load("token").runs[0].result == space.result


def test_a_failed_save_is_tried_again_without_a_click(tmp_path, monkeypatch):
    monkeypatch.setattr("mkps.dashboard.runtime.workspace.RETRY_SECONDS", 0.01)
    (tmp_path / "home").write_text("a file where the folder should be")
    space = Workspace("token", Store(tmp_path / "home"), State(shop()))
    space.add_result(result_for(shop()), Settings())
    time.sleep(0.05)
    assert space.not_saved
    (tmp_path / "home").unlink()
    deadline = time.monotonic() + 30
    while space.not_saved and time.monotonic() < deadline:
        time.sleep(0.01)
    assert Store(tmp_path / "home").load("token").runs[0].result == space.result


def test_changing_the_data_stops_only_the_jobs_that_were_about_it(space):
    pool = SimpleNamespace(submit=lambda job: None)
    about_data, other = Job("a", "", print, space.instance), Job("b", "", print)
    space.start("one", about_data, pool)
    space.start("two", other, pool)
    space.set_instance(shop(capacity=[1, 1]))
    assert (about_data.stopped, other.stopped) == (True, False)
    assert (space.job_for("one", "a"), space.job_for("two", "b")) == (None, other)


def test_tasks_have_the_same_key_exactly_when_they_ask_the_same():
    def tasks():
        return [
            Task(min, shop()),
            Task(max, shop()),
            Task(min, shop(rules=[RULE])),
            Task(min, shop(), limit=1),
            Task(min, shop(), limit=2),
            Task(min, [result_for(shop())], RULE),
            Task(min, [result_for(shop(), (0, -1, 1, -1))], RULE),
        ]

    keys = [task.key for task in tasks()]
    assert len(set(keys)) == len(keys)
    assert keys == [task.key for task in tasks()]
