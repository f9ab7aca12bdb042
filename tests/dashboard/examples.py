"""A small shop with awkward names, and plans for it that need no solver."""

from datetime import date, datetime

from mkps.analysis.changes import Lift, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut
from mkps.book import Availability, Order, OrderBook, Route
from mkps.dashboard.runtime.state import SavedRun, Scenario, State, TriedChanges
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Phase, Progress, Result
from mkps.model.rules import Rule


def shop(**changes):
    return Instance(
        name="Week '12'; DROP TABLE parts",
        knapsacks=["007", "<b>Press</b>"],
        capacity=[0.3, 10],
        families=["Façade", "$5 *off* $6", "%{x}"],
        setup_weight=[0, 1.5, 2],
        setup_cost=[[1, 2], [None, 3], [50, 50]],
        orders=["=1+1", "b", "c", "d"],
        family_of=[0, 0, 1, 2],
        weight=[0.1, 0.2, 6, 1],
        profit=[[10.01, 9], [5, None], [30, 20], [4, 4]],
        extras={"customer": ["Müller", "", "NA", "x"]},
    ).replace(**changes)


def order_book(**changes):
    """Two presses in two weeks."""
    return OrderBook(
        name="March",
        orders=[
            Order("SO-1", "Caps", quantity=100, profit=500, due="2027-03-02", extras=("Müller",)),
            Order("SO-2", "Caps", quantity=200, profit=700, due="2027-03-09", extras=("",)),
            Order("SO-3", "Lids", quantity=90, profit=300, due="2027-03-10", extras=("NA",)),
        ],
        routing=[
            Route("Caps", "Press 1", rate=20, setup_time=1, setup_cost=50),
            Route("Caps", "Press 2", rate=25, setup_time=2, setup_cost=40),
            Route("Lids", "Press 2", rate=30, setup_time=0.5, setup_cost=10),
        ],
        calendar=[Availability(f"Press {m}", f"2027-03-0{day}", 12) for m in (1, 2) for day in (1, 8)],
        extra_names=["Customer"],
        wording={"currency": "€"},
    ).replace(**changes)


def result_for(instance, assignment=(0, 0, 1, -1), method="exact", bound_units=3101):
    plan = Plan(instance, assignment)
    progress = Progress(0.125, 0, 40), Progress(0.5, plan.profit, bound_units / 100)
    phases = Phase("prepare", 0.125), Phase("solve", 0.375)
    return Result(method, plan, bound_units, "finished", 0.5, phases, progress, {"family_limits": [1, 2]})


def full_state():
    """A state with every field of schema 1 in use but the tried changes. fixtures/workspaces-v1.sqlite holds it."""
    plain, ruled = shop(), shop(name="With a rule", rules=[Rule("reject", "Façade", order="b")])
    best = SavedRun(result_for(plain), Settings(), "best")
    worse = SavedRun(
        result_for(ruled, (0, -1, 1, -1), "ehm"), Settings("ehm", 5, 0.01, "cbc", "paper"), "worse"
    )
    return State(
        ruled,
        settings=worse.settings,
        history=(plain,),
        runs=(best, worse),
        comparison=(worse,),
        scenarios=(Scenario("Before 'it'", best),),
    )


def state_with_a_book():
    """A state with all that schema 2 added. fixtures/workspaces-v2.sqlite holds it, beside ``full_state``."""
    before = order_book(rules=[Rule("place", "Caps", "Press 1 2027-03-01", "SO-1")]).compile()
    after = order_book(late=1, late_penalty=0.1, accept_all=True, warnings=["Tools are shared."]).compile()
    run = SavedRun(result_for(before, (0, 1, 3), bound_units=10**7), Settings(), "march")
    wide = shop(
        weight=[[0.1, 1], [0.2, None], [6, 5], [1, 1]], max_knapsacks=[None, 1, 2], periods=["1", "2"]
    )
    answers = {"signature": {"decimal": ",", "columns": {"ZX9": "weight"}}}
    return State(after, history=(wide, before), runs=(run,), previous=run, answers=answers)


def state_with_typed_values():
    """A state with the kinds of value that schema 3 added. fixtures/workspaces-v3.sqlite holds it, and the others."""
    typed = {"@": [date(2027, 3, 1), (1.5, None)], "when": datetime(2027, 3, 1, 6), 7: frozenset("ab")}
    return State(shop(), answers={"typed": typed, "file": {"a.csv": b"\xff,1"}})


def contents(state):
    """A state as values that compare by content."""

    def run(value):
        return value.result, value.settings, value.instance.name

    return (
        [
            (instance, instance.name, instance.warnings, dict(instance.wording), instance.book)
            for instance in (state.instance, *state.history)
        ],
        state.previous and run(state.previous),
        state.answers,
        state.settings,
        state.tried_changes,
        [run(value) for value in state.runs],
        [run(value) for value in state.comparison],
        [(name, run(value)) for name, value in state.scenarios],
    )


def small_book(*, margins=True, **choices):
    """An order book of two presses, two weeks and six orders, compiled."""
    sizes = zip("ABABAB", (4, 3, 5, 2, 3, 4), (1, 1, 1, 2, 2, 2), strict=True)
    orders = [
        Order(
            f"SO-{j}",
            product,
            quantity=hours,
            profit=40 * hours + j if margins else None,
            due=f"2027-W0{week}",
        )
        for j, (product, hours, week) in enumerate(sizes, 1)
    ]
    routing = [
        Route(p, m, rate=1, setup_time=1, setup_cost=cost)
        for p in "AB"
        for m, cost in (("P1", 9), ("P2", 14))
    ]
    calendar = [Availability(machine, f"2027-W0{week}", 9) for machine in ("P1", "P2") for week in (1, 2)]
    return OrderBook(orders, routing=routing, calendar=calendar).replace(**choices).compile()


def state_with_tried_changes():
    """A state that tries every kind of change. fixtures/workspaces-v2-changes.sqlite holds it."""
    rule = Rule("reject", "Façade", order="b")
    changes = (
        rule,
        Lift(rule),
        SetCapacity("007", 0.1),
        SetSetup("Façade", None, 2, "007"),
        SetSetup("Façade", 1, machine="Press 1"),
        TakeOut("007"),
        SetMaxKnapsacks(None, "Façade"),
    )
    return State(shop(), tried_changes=(TriedChanges(shop().fingerprint, changes),))
