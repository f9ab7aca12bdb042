from mkps.dashboard.runtime import session
from tests.dashboard.driving import labelled, new_app, open_app, press, settle, space_of, texts
from tests.dashboard.examples import shop


def test_the_link_brings_back_data_and_plan_after_a_restart(app):
    space_of(app).set_instance(shop())
    token = press(app, "Solve").query_params["workspace"]
    session._open.clear()
    again = open_app(token)
    assert space_of(again) is not space_of(app)
    assert labelled(again.metric, "Profit").value == "31.01"


def test_visitors_do_not_see_each_others_data(app):
    space_of(app).set_instance(shop())
    other = open_app()
    assert space_of(other).instance != shop()
    assert len(space_of(other).token) >= 32 and space_of(other).token != space_of(app).token


def test_a_token_that_a_visitor_made_up_is_never_used(home):
    app = new_app()
    app.query_params["workspace"] = "1234"
    assert "no such workspace" in texts(app.run())
    assert app.query_params["workspace"] != "1234"
    assert app.run().query_params["workspace"] == space_of(app).token


def test_without_a_writable_folder_the_app_says_so_and_still_solves(home):
    home.write_text("a file where the folder should be")
    app = press(open_app(), "Solve")
    assert "not being saved" in app.warning[0].value
    assert "proved optimal" in texts(settle(app))
