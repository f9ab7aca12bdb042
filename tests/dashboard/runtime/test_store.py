import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pytest

from mkps.analysis.changes import Change
from mkps.book.tables import Downtime, FixedOrder, Order
from mkps.dashboard.runtime.database import SCHEMA_VERSION, StoreError
from mkps.dashboard.runtime.state import State
from mkps.dashboard.runtime.state_document import Reader, Writer
from mkps.dashboard.runtime.store import Store
from tests.dashboard.examples import (
    contents,
    full_state,
    shop,
    state_with_a_book,
    state_with_tried_changes,
    state_with_typed_values,
)
from tests.scheduling.plant import ends

FIXTURES = Path(__file__).parents[1] / "fixtures"


def query(store, statement, *values):
    with closing(sqlite3.connect(store.path)) as database, database:
        return database.execute(statement, values).fetchall()


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    store.save("my token", full_state())
    return store


def test_a_state_comes_back_whole(store, tmp_path):
    assert contents(Store(tmp_path).load("my token")) == contents(full_state())


def test_every_kind_of_change_being_tried_comes_back_now_and_from_the_fixture(store):
    state = state_with_tried_changes()
    assert set(map(type, state.tried_changes[0].changes)) == set(get_args(Change))
    store.save("my token", state)
    assert contents(store.load("my token")) == contents(state)
    shutil.copy(FIXTURES / "workspaces-v2-changes.sqlite", store.path)
    assert contents(store.load("my token")) == contents(state)


def test_a_setup_change_of_schema_1_names_no_machine(store):
    shutil.copy(FIXTURES / "workspaces-v1-changes.sqlite", store.path)
    (tried,) = store.load("my token").tried_changes
    in_release = state_with_tried_changes().tried_changes[0].changes
    assert tried == (shop().fingerprint, in_release[:4] + in_release[5:6])


@pytest.mark.parametrize("version", range(1, SCHEMA_VERSION + 1))
def test_a_database_of_every_schema_version_still_opens(tmp_path, version):
    store = Store(tmp_path)
    shutil.copy(FIXTURES / f"workspaces-v{version}.sqlite", store.path)
    assert query(store, "PRAGMA user_version") == [(version,)]
    assert contents(store.load("my token")) == contents(full_state())


def test_an_order_book_and_the_wider_model_come_back_whole_now_and_from_the_fixture(store):
    store.save("book", state_with_a_book())
    assert contents(store.load("book")) == contents(state_with_a_book())
    shutil.copy(FIXTURES / "workspaces-v2.sqlite", store.path)
    assert contents(store.load("book")) == contents(state_with_a_book())


def test_the_first_save_migrates_schema_1_and_only_its_untouched_samples_expire(tmp_path):
    store = Store(tmp_path)
    shutil.copy(FIXTURES / "workspaces-v1-visitors.sqlite", store.path)
    store.folder_of("ran an experiment").mkdir(parents=True)
    tokens = ["only looked", "solved the sample", "edited it", "ran an experiment"]
    before = [contents(store.load(token)) for token in tokens]
    query(store, "UPDATE workspaces SET saved_at = '2020-01-01 00:00:00'")
    store.save("new", state_with_a_book())
    assert query(store, "PRAGMA user_version") == [(SCHEMA_VERSION,)]
    assert [contents(store.load(token)) for token in tokens] == before
    store.delete_unchanged()
    assert store.load("only looked") is None
    assert [contents(store.load(token)) for token in tokens[1:]] == before[1:]


def test_a_workspace_that_was_never_changed_is_kept_for_a_week(store):
    store.save("visitor", State(shop(), changed=False))
    for days, kept in ((6, True), (8, False)):
        query(store, f"UPDATE workspaces SET saved_at = datetime('now', '-{days} days')")
        store.delete_unchanged()
        assert (store.load("visitor") is not None) == kept
    assert query(store, "SELECT count(DISTINCT workspace) FROM parts") == [(1,)]
    assert contents(store.load("my token")) == contents(full_state())


def test_only_its_token_opens_a_workspace_and_the_file_does_not_hold_it(store):
    assert [store.load(guess) for guess in ("", "my toke", "%", "' OR 1=1 --")] == [None] * 4
    assert b"my token" not in store.path.read_bytes()
    assert "my token" not in str(store.folder_of("my token"))


def test_parts_no_longer_used_are_dropped_and_other_workspaces_keep_theirs(store):
    assert query(store, "SELECT count(*) FROM parts") == [(5,)]  # two runs, a rule, their data, the document
    store.save("other", full_state())
    store.save("my token", State(shop(capacity=[1, 2])))
    assert query(store, "SELECT count(*) FROM parts") == [(7,)]
    assert contents(store.load("other")) == contents(full_state())


def test_a_process_that_dies_in_the_middle_of_a_write_leaves_the_old_state(store, tmp_path):
    # The large instance overflows SQLite's cache, so the file is half rewritten when the process dies.
    script = """
import functools, os, sys, pathlib, sqlite3
from mkps.dashboard.runtime import store
from mkps.dashboard.runtime.state import State
from mkps.dashboard.runtime.state_document import Reader, Writer
from mkps.generator.generate import generate
large = generate(20, 20, (2000, 2000))
class Dying(sqlite3.Connection):
    def execute(self, statement, *values):
        return os._exit(9) if statement.startswith("REPLACE") else super().execute(statement, *values)
sqlite3.connect = functools.partial(sqlite3.connect, factory=Dying)
store.Store(pathlib.Path(sys.argv[1])).save("my token", State(large))
"""
    size = store.path.stat().st_size
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == 9
    assert store.path.stat().st_size > 10 * size
    assert contents(store.load("my token")) == contents(full_state())
    assert query(store, "PRAGMA integrity_check") == [("ok",)]


def test_a_newer_database_is_left_alone(store):
    query(store, f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    before = store.path.read_bytes()
    for attempt in (lambda: store.load("my token"), lambda: store.save("my token", State(shop()))):
        with pytest.raises(StoreError, match="newer version"):
            attempt()
    assert store.path.read_bytes() == before


def test_damage_is_reported(store):
    query(store, "UPDATE parts SET content = substr(content, 1, 200)")
    with pytest.raises(StoreError, match="damaged"):
        store.load("my token")
    store.path.write_text("not a database" * 100)
    with pytest.raises(StoreError, match="not a database"):
        store.load("my token")


@pytest.mark.parametrize("make", [state_with_a_book, state_with_tried_changes, state_with_typed_values])
def test_each_state_comes_back_now_and_from_the_fixture_of_schema_3(store, make):
    store.save(make.__name__, make())
    assert contents(store.load(make.__name__)) == contents(make())
    shutil.copy(FIXTURES / "workspaces-v3.sqlite", store.path)
    assert contents(store.load(make.__name__)) == contents(make())


def test_schedules_with_commitments_and_an_accepted_enquiry_open_whole_from_schema_3(tmp_path):
    store = Store(tmp_path)
    shutil.copy(FIXTURES / "workspaces-v3-schedule.sqlite", store.path)
    state = store.load("monday")
    assert query(store, "PRAGMA user_version") == [(3,)] and not store.findings
    assert {saved.step: ends(saved.result) for saved in state.schedules} == {
        "scheduling": {"a": "01 14:00", "b": "02 14:00", "c": "03 14:00"},
        "accepting ENQ-1": {"a": "01 14:00", "b": "02 14:00", "c": "03 14:00", "ENQ-1": "04 10:00"},
        "the breakdown of A": {"a": "01 14:00", "b": "03 08:00", "c": "04 08:00", "ENQ-1": "04 12:00"},
        "the move of c": {"a": "01 14:00", "c": "03 08:00", "b": "04 08:00", "ENQ-1": "04 12:00"},
    }
    first, accepted, broken, last = state.schedules
    assert first.result.status == "optimal" and last.is_for(state.instance) and broken.is_for(last.before)
    assert [(name, saved.key) for name, saved in state.scenarios] == [("Promised", accepted.key)]
    book = state.instance.book
    assert book.orders[-1] == Order("ENQ-1", "Red", quantity=4, profit=50, due="2027-03-05", extras=("Zoo",))
    assert book.fixed_orders == (
        FixedOrder("ENQ-1", "Red", promised="2027-03-05"),
        FixedOrder("a", "Red", "A", first=True),
        FixedOrder("b", "Red"),
        FixedOrder("c", "Red", "A", after="a"),
    )
    assert book.downtime == (Downtime("A", "2027-03-02 06:00", "2027-03-02 08:00"),)
    assert (book.choices.frozen_until, state.schedule_seconds) == ("2027-03-02 06:00", 5)


def test_the_first_save_migrates_schema_2_and_the_other_workspaces_stay_whole(tmp_path):
    store = Store(tmp_path)
    shutil.copy(FIXTURES / "workspaces-v2.sqlite", store.path)
    store.save("my token", replace(store.load("my token"), history=()))
    assert query(store, "PRAGMA user_version") == [(SCHEMA_VERSION,)]
    assert contents(Store(tmp_path).load("my token")) == contents(replace(full_state(), history=()))
    assert contents(Store(tmp_path).load("book")) == contents(state_with_a_book())


def test_a_part_may_hold_plans_and_arrays_and_one_that_is_absent_gets_its_default():
    plan = full_state().runs[0].result.plan
    writer = Writer({})
    document = writer.document(State(shop(), answers={"kept": {"plan": plan, "loads": plan.assignment[:2]}}))
    del document["scenarios"]
    state = Reader({key: pack() for key, pack in writer.packers.items()}).state(document, True)
    assert (state.answers["kept"]["plan"], list(state.answers["kept"]["loads"])) == (plan, [0, 0])
    assert state.scenarios == ()


def flipped(content, chance):
    changed = bytearray(content)
    changed[chance.randrange(len(changed))] ^= 1 << chance.randrange(8)
    return bytes(changed)


@pytest.mark.parametrize("version", [2, 3])
def test_a_changed_bit_never_loads_as_other_data(tmp_path, version):
    chance, token = random.Random(version), "book" if version == 2 else "state_with_a_book"
    store = Store(tmp_path)
    shutil.copy(FIXTURES / f"workspaces-v{version}.sqlite", store.path)
    owner, whole, noticed = store.folder_of(token).name + "%", contents(store.load(token)), 0
    for row, content in query(store, "SELECT rowid, content FROM parts WHERE workspace LIKE ?", owner):
        for _ in range(4):
            query(store, "UPDATE parts SET content = ? WHERE rowid = ?", flipped(content, chance), row)
            store.findings.clear()
            state = contents(store.load(token))
            assert all(instance in whole[0] for instance in state[0])
            assert (state == whole) != bool(store.findings)
            noticed += bool(store.findings)
        query(store, "UPDATE parts SET content = ? WHERE rowid = ?", content, row)
    assert noticed > 15


@pytest.mark.parametrize(
    "damage",
    [
        "state = replace(state, 'With a rule', 'With a rulf')",
        "state = substr(state, 1, 50)",
        "state = state || CAST(x'ff' AS TEXT)",
    ],
)
def test_a_damaged_document_is_restored_from_its_copy(store, damage):
    query(store, f"UPDATE workspaces SET {damage}")
    assert store.summary("my token").name == full_state().instance.name
    state = store.load("my token")
    assert contents(state) == contents(full_state())
    assert "Nothing is lost" in store.findings.pop() and not store.is_current("my token")
    store.save("my token", state)
    assert store.load("my token") and not store.findings

    query(store, f"UPDATE workspaces SET {damage}")
    query(store, "UPDATE parts SET content = substr(content, 2) WHERE key LIKE 'document-%'")
    with pytest.raises(StoreError, match="damaged"):
        store.load("my token")


def test_a_damaged_run_costs_only_that_run_and_is_whole_once_it_is_saved_again(store):
    query(store, "UPDATE parts SET content = substr(content, 1, 200) WHERE key = 'best'")
    whole = full_state()
    assert contents(store.load("my token")) == contents(replace(whole, runs=whole.runs[1:], scenarios=()))
    assert "this is lost: a plan; the scenario Before 'it'." in store.findings[0]
    store.save("my token", whole)
    assert contents(store.load("my token")) == contents(whole)
