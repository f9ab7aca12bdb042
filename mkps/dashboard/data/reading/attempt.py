"""From files to an attempt that replaces only the tables they hold, and carries the rules over."""

from collections.abc import Sequence
from dataclasses import replace

from mkps.book import OrderBook
from mkps.book.source import Source, source_of, with_rules_that_apply
from mkps.dashboard.data.reading.answers import Answers, recall, signatures_of
from mkps.dashboard.data.reading.beside_book import beside_book
from mkps.dashboard.data.reading.beside_instance import beside_instance, kept_tables, with_limits_of
from mkps.dashboard.data.reading.contents import (
    Outcome,
    data_in,
    kinds_in,
    outcome_of,
    roles_in,
)
from mkps.dashboard.runtime.uploads import UploadAttempt, uploaded_columns
from mkps.errors import InputError
from mkps.io.read.accounting import warnings_that_remain
from mkps.io.read.findings import Reading, ReadOptions
from mkps.io.read.sources import Upload
from mkps.model.instance import Instance

_TIMES_DIFFER = (
    "The earlier orders took different times in different places. The new ones have one time each, which is "
    "used everywhere: upload the speeds or rates with them if they still hold."
)


def read_upload(
    files: Sequence[Upload], options: ReadOptions, earlier: Source | None, answers: Answers
) -> UploadAttempt:
    """Read the files with the tables of ``earlier`` that they lack, and with the answers known for their headers."""
    if any(_is_json(file) for file in files):
        earlier = None  # it is complete in itself
    outcome = _first_reading(files, options, earlier)
    signatures, given = signatures_of(outcome, files), options
    # An answer, such as the sheet to take, may bring further headers to light.
    while (recalled := recall(answers, signatures, given)) != options:
        options, outcome = recalled, _first_reading(files, recalled, earlier)
        signatures |= signatures_of(outcome, files)
    attempt = UploadAttempt(
        tuple(files), options, outcome, signatures=signatures, remembered=options != given
    )
    if isinstance(earlier, OrderBook):
        attempt = beside_book(attempt, earlier)
    elif earlier is not None:
        attempt = beside_instance(attempt, earlier)
    return _concluded(attempt, earlier)


def files_to_join(new: UploadAttempt, unfinished: UploadAttempt) -> list[Upload]:
    """The files of an unfinished upload that the new ones neither replace nor are unrelated to.

    Two files of the same kind are never joined unasked: the second is far more likely next week's.
    """
    names, kinds = {file.name for file in new.files}, kinds_in(new)
    if new.columns and not kinds:  # it cannot be told yet what they replace
        return []
    joined = []
    for file in unfinished.files:
        own = kinds_in(unfinished, file.name)
        if file.name not in names and own - kinds and "orders" not in own & kinds:
            joined.append(file)
    return joined


def _is_json(file: Upload) -> bool:
    start = file.data[:100].decode(errors="ignore") if isinstance(file.data, bytes) else str(file.data)[:100]
    return file.name.lower().endswith(".json") or start.lstrip("\ufeff \t\r\n").startswith("{")


def _first_reading(files: Sequence[Upload], options: ReadOptions, earlier: Source | None) -> Outcome:
    """The reading that shows best which tables and columns the files hold.

    Some tables, such as a matrix of ticks, are only understood beside the earlier data. But there a table of orders
    with unknown headers would be passed over, when its columns should be asked about.
    """
    if isinstance(earlier, OrderBook):
        beside = outcome_of(files, options, earlier)
        if uploaded_columns(beside, files) or not isinstance(beside, Reading):
            return beside
        alone = outcome_of(files, options)
    else:
        alone = outcome_of(files, options)
        is_understood = isinstance(data_in(alone), Instance) or "order" in roles_in(
            uploaded_columns(alone, files)
        )
        if earlier is None or is_understood or isinstance(alone, Reading):
            return alone
        beside = outcome_of([*files, *kept_tables(earlier, (), ()).values()], options)
    kinds = {column.kind for column in uploaded_columns(beside, files)}
    is_a_matrix = (
        "orders" not in kinds and bool(kinds) and "orders" in roles_in(uploaded_columns(alone, files))
    )
    return (
        beside if is_a_matrix or not (uploaded_columns(alone, files) or isinstance(alone, Reading)) else alone
    )


def _concluded(attempt: UploadAttempt, earlier: Source | None) -> UploadAttempt:
    """The attempt with its instance or its draft, and with what is carried over beside the tables."""
    data = attempt.draft or data_in(attempt.outcome)
    if data is None:
        return attempt
    rules = list(data.rules)
    if earlier is not None:
        data = _with_notes_of(earlier, data, attempt)
        if isinstance(earlier, Instance) and isinstance(data, Instance):
            data = with_limits_of(earlier, data, roles_in(attempt.columns))
        rules = rules if "rules" in kinds_in(attempt) else list(earlier.rules)
    # Orders without names are numbered, so that last week's numbers would now stand for other orders.
    renumbered = "orders" in kinds_in(attempt) and "order" not in roles_in(attempt.columns)
    lost = [rule for rule in rules if renumbered and rule.order and "rules" not in kinds_in(attempt)]
    attempt = replace(
        attempt, rules=tuple(rule for rule in rules if not (lost and rule.order)), dropped_rules=tuple(lost)
    )
    if isinstance(attempt.outcome, InputError) or attempt.new_products or _needs_horizon(data, attempt):
        return replace(attempt, draft=data.replace(rules=()))
    if data is source_of(attempt.outcome.instance) and data.rules == attempt.rules:
        return replace(attempt, instance=attempt.outcome.instance)
    return with_data(attempt, data)


def _needs_horizon(data: Source, attempt: UploadAttempt) -> bool:
    """Whether a new calendar has no periods for the due dates to fall in."""
    if not isinstance(data, OrderBook) or "calendar" in attempt.kept:
        return False
    has_periods = data.choices.start or data.choices.periods or any(row.period for row in data.calendar)
    return not has_periods and any(order.due for order in data.orders)


def with_data(attempt: UploadAttempt, data: Source) -> UploadAttempt:
    """The attempt ended with this data, and with those of its rules that apply to it."""
    instance, dropped = with_rules_that_apply(data, attempt.rules)
    return replace(attempt, instance=instance, draft=None, dropped_rules=(*attempt.dropped_rules, *dropped))


def _with_notes_of(earlier: Source, data: Source, attempt: UploadAttempt) -> Source:
    """The name, words and warnings that belong to the tables that are kept."""
    changes: dict[str, object] = {}
    if "orders" in attempt.kept and data.name != earlier.name:
        changes["name"] = earlier.name
    if isinstance(earlier, Instance) and attempt.kept:
        headers = [column.header for column in attempt.columns]
        headers += [] if "orders" in attempt.kept else list(earlier.extras)
        files = [file.name for file in attempt.files]
        warnings = [*warnings_that_remain(earlier.warnings, files, headers), *data.warnings]
        if not isinstance(data, Instance) or data.weight.ndim == 2:
            warnings = [warning for warning in warnings if warning != _TIMES_DIFFER]
        elif earlier.weight.ndim == 2:
            warnings.append(_TIMES_DIFFER)
        changes |= {
            "wording": {**earlier.wording, **data.wording},
            "warnings": tuple(dict.fromkeys(warnings)),
        }
    return data.replace(**changes) if changes else data
