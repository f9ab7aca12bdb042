"""The controls that start a solve on the Plan page, and the offer to go on with one."""

import streamlit as st

from mkps.book.source import source_of
from mkps.dashboard.components import settings_form, solving
from mkps.dashboard.components.asking import use_result
from mkps.dashboard.components.choices import choices_editor
from mkps.dashboard.components.rules import rules_editor
from mkps.dashboard.runtime.session import workspace
from mkps.methods.registry import METHODS, method_name
from mkps.methods.settings import Settings
from mkps.model.commitments import without_commitments
from mkps.model.result import Result
from mkps.model.worth import change_text
from mkps.wording.numbers import duration
from mkps.wording.words import words_of


def solve_controls() -> Settings:
    """Returns the settings as they are typed, whether or not Solve was pressed."""
    space = workspace()
    last, usually = space.settings, solving.is_rarely_proved(space.instance)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        method = st.selectbox(
            "Method",
            list(METHODS),
            index=list(METHODS).index(last.method),
            format_func=method_name,
            key="plan-method",
            help=words_of(space.instance).say(settings_form.METHODS_HELP),
            width=160,
            persist_state="session",
        )
        time_limit = settings_form.time_limit_input("plan", last)
        if space.instance.book is not None:
            with st.popover("Horizon, lateness, lots"):
                choices_editor()
        with st.popover("More options"):
            until_stalled = st.checkbox(
                "End when the plan stops improving",
                value=usually,
                key=f"plan-until-stalled-{usually}",
                help=f"After {solving.patience_for(space.instance):g} s or more without a notably better plan. "
                "You can then go on from that plan.",
                disabled=METHODS[method].takes_solver,
                persist_state="session",
            )
            solver = settings_form.solver_input("plan", last, [method])
            formulation = settings_form.formulation_input("plan", last, method)
            settings = Settings(
                method, time_limit, settings_form.gap_input("plan", last), solver, formulation
            )
        if st.button("Solve", type="primary", icon=":material/play_arrow:"):
            solving.start_plan(settings, until_stalled=until_stalled)
    return settings


def show_rules() -> None:
    """The planner's own rules, unfolded if they are what left no plan."""
    instance, clashed = workspace().instance, solving.rules_clashed()
    if rules := without_commitments(source_of(instance).rules):
        with st.expander(
            f"Rules in force: {len(rules):,}",
            expanded=clashed,
            key=f"plan-rules-{clashed}",  # a new key unfolds it
            icon=":material/push_pin:",
        ):
            rules_editor()


def offer_to_keep_improving(result: Result, settings: Settings) -> None:
    if result.status != "optimal":
        st.button(
            "Keep improving",
            on_click=solving.keep_improving,
            args=[result, settings],
            icon=":material/trending_up:",
            help=f"Goes on from this plan for up to {duration(settings.time_limit)}. You can stop at any time, "
            "and the plan never gets worse.",
        )


def offer_better_plan(result: Result) -> None:
    """The best plan that is known of this data stays a click away, whichever is in use."""
    if better := workspace().better_result:
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(
                f":material/trending_up: An earlier plan of this data ({method_name(better.method)}) is better: "
                f"{change_text(result.plan, better.plan)}.",
                width="stretch",
            )
            st.button("Use the better plan", on_click=use_result, args=[better])
