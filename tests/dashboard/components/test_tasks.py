import pytest
from streamlit.testing.v1 import AppTest

from mkps.dashboard.components.tasks import Task
from mkps.dashboard.runtime.pool import shared_pool
from tests.dashboard import chores
from tests.dashboard.driving import PATIENCE, press, settle, space_of, texts
from tests.dashboard.examples import order_book


def page():
    import streamlit as st

    from mkps.dashboard.components.tasks import run
    from mkps.dashboard.runtime.session import follow_link

    follow_link()
    for slot, (task, options) in st.session_state["tasks"].items():
        st.markdown(f"{slot} answers {run(slot, task, label='Working', **options)}")


@pytest.fixture
def ask(home):
    app = AppTest.from_function(page, default_timeout=PATIENCE)

    def ask(**tasks):
        app.session_state["tasks"] = tasks
        return app.run()

    yield ask
    for job in space_of(app).jobs.values():
        job.stop()


def test_a_question_is_worked_out_once_and_never_answered_with_anothers_answer(ask, tmp_path):
    def double(value, **options):
        return texts(settle(ask(it=(Task(chores.count_calls, tmp_path / "calls", value), options))))

    assert double(1) == "it answers 2"
    assert double(2, start=False) == "it answers None"
    assert double(2) == "it answers 4"
    assert double(1, start=False) == "it answers 2"
    assert (tmp_path / "calls").read_text() == "xx"


def test_a_full_pool_says_so_and_still_answers_quick_questions(ask, tmp_path):
    slow = {f"slow{n}": (Task(chores.until_stopped, n), {"wait": 0}) for n in range(shared_pool().size + 1)}
    *running, _ = space_of(ask(**slow)).jobs.values()
    chores.eventually(lambda: all(job.progress for job in running))
    app = ask(
        **slow, fast=(Task(chores.count_calls, tmp_path / "calls", 4), {"quick": True, "wait": PATIENCE})
    )
    assert "queued, number 1 in line" in texts(app)
    assert "fast answers 8" in texts(app)
    assert app.progress[0].text == "1 of 4"


def test_stop_gives_the_early_answer_and_says_so(ask):
    app = ask(it=(Task(chores.until_stopped), {"wait": 0}))
    chores.eventually(lambda: space_of(app).jobs["it"].progress)
    assert texts(press(app, "Stop")) == "it answers stopped early\nStopped early."


def test_a_failure_is_shown_and_only_retried_when_asked(ask):
    app = settle(ask(it=(Task(chores.crash), {"quick": True})))
    failed = space_of(app).jobs["it"]
    assert "crashed" in app.error[0].value
    assert space_of(settle(app)).jobs["it"] is failed
    assert space_of(press(app, "Try again")).jobs["it"] is not failed


def test_an_edit_that_leaves_the_fingerprint_alone_makes_a_new_question():
    book = order_book()
    first, *others = book.orders
    edited = book.replace(orders=[first._replace(due="2027-03-04"), *others])  # in the same week
    assert edited.compile() == book.compile()
    keys = [Task(chores.count_calls, each.compile()).key for each in (book, book, edited)]
    assert keys[0] == keys[1] != keys[2]
