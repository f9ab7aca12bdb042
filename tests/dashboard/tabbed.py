"""Driving one lazy tab of a page. AppTest forgets the open tab at every run, which a browser does not."""

from tests.dashboard.driving import labelled, settle


def open_tab(app, key, name):
    def run():
        app.session_state[key] = name
        return type(app).run(app)

    app.run = run
    return settle(app)


def choose(app, kind, label, value):
    labelled(getattr(app, kind), label).set_value(value)
    return settle(app)


def metrics(app):
    return {metric.label: metric.value for metric in app.metric}
