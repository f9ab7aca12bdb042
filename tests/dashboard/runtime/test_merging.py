"""Two servers on one data folder."""

import pytest

from mkps.dashboard.runtime.state import State
from mkps.dashboard.runtime.store import Store
from mkps.dashboard.runtime.workspace import Workspace
from mkps.methods.settings import Settings
from tests.dashboard.examples import result_for, shop

BEST, WORSE = result_for(shop()), result_for(shop(), (0, -1, 1, -1))


@pytest.fixture
def server(tmp_path):
    Workspace("token", Store(tmp_path), State(shop())).save_scenario("old", BEST)

    def server():
        store = Store(tmp_path)
        return Workspace("token", store, store.load("token"))

    return server


def test_scenarios_saved_and_deleted_on_either_are_merged(server):
    one, other = server(), server()
    instance = other.instance
    one.save_scenario("one", BEST)
    one.delete_scenario("old")
    other.save_scenario("other", WORSE)
    one.catch_up()
    assert list(one.scenarios) == list(other.scenarios) == list(server().scenarios) == ["one", "other"]
    assert other.instance is instance
    assert one.findings == other.findings == []


def test_two_scenarios_of_one_name_are_both_kept(server):
    one, other = server(), server()
    one.save_scenario("March", BEST)
    other.save_scenario("March", WORSE)
    kept = server().scenarios
    assert (kept["March"].result, kept["March (2)"].result) == (BEST, WORSE)
    assert "Yours is called March (2)" in other.findings[0]


def test_an_edit_on_one_reaches_the_other(server):
    one, other = server(), server()
    one.set_instance(shop(capacity=[1, 2]))
    other.save_scenario("other", BEST)
    assert other.instance == server().instance == shop(capacity=[1, 2])
    assert other.findings == []


def test_of_two_edits_at_once_the_later_stands_and_undo_brings_back_the_other(server):
    one, other = server(), server()
    one.set_instance(shop(capacity=[1, 2]))
    other.set_instance(shop(capacity=[3, 4]))
    assert server().instance == shop(capacity=[3, 4])
    assert [finding.kind for finding in other.findings] == ["clash"]
    other.undo()
    assert server().instance == shop(capacity=[1, 2])


def test_of_two_plans_for_the_same_data_the_better_is_kept(server):
    one, other = server(), server()
    one.add_result(BEST, Settings())
    other.add_result(WORSE, Settings())
    assert server().result == BEST
    assert "better plan" in other.findings[0]


def test_a_workspace_whose_file_was_deleted_is_written_again(server, tmp_path):
    space = server()
    (tmp_path / "workspaces.sqlite").unlink()
    space.catch_up()
    assert list(server().scenarios) == ["old"]
