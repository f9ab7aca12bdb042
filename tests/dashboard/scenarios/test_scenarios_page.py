import sqlite3

from tests.dashboard.driving import labelled, open_app, press, settle, space_of, texts, visit
from tests.dashboard.examples import result_for, shop


def solve_and_save(app, instance, name):
    space_of(app).set_instance(instance)
    press(visit(app, "scenarios"), "Solve")
    labelled(app.text_input, "Scenario name").set_value(name)
    return press(app, "Save scenario")


def test_scenarios_are_saved_compared_opened_and_deleted(app):
    solve_and_save(app, shop(), "As *is*")
    solve_and_save(app, shop(capacity=[0.1, 10]), "Shorter")
    assert "**Shorter** earns 5 less than **As *is***" in texts(app)
    assert labelled(app.metric, "Profit").delta == "-5"

    press(app, "Open")
    assert space_of(app).instance == shop()
    assert space_of(app).result.objective == 31.01
    press(app, "Yes, delete it")
    assert list(space_of(app).scenarios) == ["Shorter"]


def test_a_scenario_needs_a_name(app):
    assert "Give the scenario a name" in solve_and_save(app, shop(), "").error[0].value
    assert not space_of(settle(app)).scenarios


def test_a_name_that_is_refused_stays_in_its_field(app):
    solve_and_save(app, shop(), "Base")
    assert labelled(app.text_input, "Scenario name").value == ""
    labelled(app.text_input, "Scenario name").set_value("Base")
    assert "already a scenario Base" in press(app, "Save scenario").error[0].value
    assert labelled(app.text_input, "Scenario name").value == "Base"


def test_an_outdated_tab_neither_opens_nor_saves_nor_deletes_what_it_has_not_shown(app):
    space = space_of(solve_and_save(app, shop(), "Base"))
    space.set_instance(shop(capacity=[0.1, 10]))
    assert "another tab has changed the data" in press(app, "Open").toast[0].value
    assert space.instance == shop(capacity=[0.1, 10])

    labelled(press(app, "Solve").text_input, "Scenario name").set_value("Shorter")
    space.undo()
    assert "another tab has changed the data" in press(app, "Save scenario").toast[0].value
    assert list(space.scenarios) == ["Base"]

    space.delete_scenario("Base")
    space.save_scenario("Base", result_for(shop()))
    assert "another tab has replaced Base" in press(app, "Yes, delete it").toast[0].value
    assert list(space.scenarios) == ["Base"]


def test_on_a_read_only_disk_nothing_says_saved_until_it_is(app, monkeypatch):
    solve_and_save(app, shop(), "Base")
    connect = sqlite3.connect
    with monkeypatch.context() as patch:
        patch.setattr(
            sqlite3, "connect", lambda path, *a, **k: connect(f"file:{path}?mode=ro", *a, **k, uri=True)
        )
        labelled(app.text_input, "Scenario name").set_value("Second")
        assert "not saved yet" in labelled(app.button, "Save scenario").click().run().toast[0].value
        assert "Saved." not in texts(app)
        assert "readonly" in app.warning[0].value
    assert "Saved." in texts(settle(app))
    assert not open_app(space_of(app).token).warning
