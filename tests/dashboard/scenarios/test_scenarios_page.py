from tests.dashboard.driving import labelled, press, settle, space_of, texts, visit
from tests.dashboard.examples import shop


def solve_and_save(app, instance, name):
    space_of(app).set_instance(instance)
    press(visit(app, "scenarios"), "Solve")
    labelled(app.text_input, "Name for the current data and plan").set_value(name)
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
