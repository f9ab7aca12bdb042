"""Reading an upload beside the data in use, so that it replaces only the tables it holds."""

from collections.abc import Sequence
from dataclasses import replace

from mkps.book import Choices, OrderBook
from mkps.book.model import TABLES
from mkps.dashboard.data.answers import Answers, recall, signatures_of
from mkps.dashboard.data.kept_tables import NO_ORDERS, SETUP_ROLES, kept_tables, new_families, roles_in
from mkps.dashboard.runtime.uploads import UploadAttempt, columns_of
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.editing.book import families_of, products_without_data
from mkps.io.editing.data import Data, data_of, with_rules_that_apply
from mkps.io.names import name_key
from mkps.io.read.accounting import warnings_that_remain
from mkps.io.read.findings import Reading, ReadOptions
from mkps.io.read.load import load
from mkps.io.read.sources import Upload

Outcome = Reading | InputError
_TIMES_DIFFER = (
    "The earlier orders took different times in different places. The new ones have one time each, which is "
    "used everywhere: upload the speeds or rates with them if they still hold."
)


def read_upload(
    files: Sequence[Upload], options: ReadOptions, earlier: Data | None, answers: Answers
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
        attempt = _beside_book(attempt, earlier)
    elif earlier is not None:
        attempt = _beside_instance(attempt, earlier)
    return _concluded(attempt, earlier)


def files_to_join(new: UploadAttempt, unfinished: UploadAttempt) -> list[Upload]:
    """The files of an unfinished upload that the new ones neither replace nor are unrelated to.

    Two files of the same kind are never joined unasked: the second is far more likely next week's.
    """
    names, kinds = {file.name for file in new.files}, kinds_in(new)
    if not kinds:
        return []
    joined = []
    for file in unfinished.files:
        own = kinds_in(unfinished, file.name)
        if file.name not in names and own - kinds and "orders" not in own & kinds:
            joined.append(file)
    return joined


def kinds_in(attempt: UploadAttempt, file: str | None = None) -> set[str]:
    """The kinds of table in the attempt's files, or in one of them."""
    understood = [column for column in attempt.columns if column.role not in ("extra", "ignore")]
    return {column.kind for column in understood if file in (None, column.file)}


def _is_json(file: Upload) -> bool:
    start = file.data[:100] if isinstance(file.data, str) else bytes(file.data[:100]).decode(errors="ignore")
    return file.name.lower().endswith(".json") or start.lstrip("\ufeff \t\r\n").startswith("{")


def _first_reading(files: Sequence[Upload], options: ReadOptions, earlier: Data | None) -> Outcome:
    """The reading that shows best which tables and columns the files hold.

    Some tables, such as a matrix of ticks, are only understood beside the earlier data. But there a table of orders
    with unknown headers would be passed over, when its columns should be asked about.
    """
    if isinstance(earlier, OrderBook):
        beside = _load(files, options, earlier)
        if columns_of(beside, files) or not isinstance(beside, Reading):
            return beside
        alone = _load(files, options)
    else:
        alone = _load(files, options)
        is_understood = isinstance(_data(alone), Instance) or "order" in roles_in(columns_of(alone, files))
        if earlier is None or is_understood or isinstance(alone, Reading):
            return alone
        beside = _load([*files, *kept_tables(earlier, (), ()).values()], options)
    kinds = {column.kind for column in columns_of(beside, files)}
    is_a_matrix = "orders" not in kinds and bool(kinds) and "orders" in roles_in(columns_of(alone, files))
    return beside if is_a_matrix or not (columns_of(alone, files) or isinstance(alone, Reading)) else alone


def _load(sources: Sequence[Upload], options: ReadOptions, base: OrderBook | None = None) -> Outcome:
    try:
        return load(sources, options, base)
    except InputError as error:
        return error.with_traceback(None)  # its frames hold every cell


def _data(outcome: Outcome) -> Data | None:
    """The data that was read, complete or not."""
    if isinstance(outcome, Reading):
        return data_of(outcome.instance)
    draft = getattr(outcome, "draft", None)
    return draft.instance if draft else getattr(outcome, "book", None)


def _beside_book(attempt: UploadAttempt, earlier: OrderBook) -> UploadAttempt:
    book, held = _data(attempt.outcome), set(getattr(attempt.outcome, "held", ()))
    if alone := _read_without(attempt, earlier):
        return replace(attempt, outcome=alone)
    if not isinstance(book, OrderBook):
        return attempt
    for name in held & {"routing", "items", "families"}:
        if _is_only_for_new_products(name, book, earlier):
            book = book.replace(**{name: (*getattr(earlier, name), *getattr(book, name))})
            attempt, held = replace(attempt, draft=book), held - {name}
    kept = [name for name in TABLES if name not in held and getattr(earlier, name)]
    kept += ["choices"] * (earlier.choices != Choices() and book.choices == earlier.choices)
    new = []
    if "orders" in held and not held & {"routing", "families"} and (earlier.routing or earlier.families):
        known = {name for order in earlier.orders for name in (order.product, order.family)}
        new = [name for name in products_without_data(book) if name not in known]
    return replace(attempt, kept=tuple(kept), new_products=tuple(new))


def _read_without(attempt: UploadAttempt, earlier: OrderBook) -> Reading | None:
    """The files read alone, if they are a whole instance or another plant's data, and need nothing of the book."""
    book = _data(attempt.outcome)
    is_related = book is not None and _share_a_family(book, earlier)
    has_periods = isinstance(book, OrderBook) and any(row.period for row in book.calendar)
    if not {"orders", "capacity"} <= roles_in(attempt.columns) or (is_related and has_periods):
        return None
    alone = _load(attempt.files, attempt.options)
    return None if isinstance(alone, InputError) or (is_related and (alone.book or alone.missing)) else alone


def _is_only_for_new_products(table: str, book: OrderBook, earlier: OrderBook) -> bool:
    """Such a table answers the question about new products, and is added to the earlier one."""
    named, known = ({row[0] for row in getattr(data, table)} for data in (book, earlier))
    ordered = {*families_of(book), *(order.product for order in book.orders)}
    return bool(known) and named <= ordered - known


def _beside_instance(attempt: UploadAttempt, earlier: Instance) -> UploadAttempt:
    files, options, held = attempt.files, attempt.options, roles_in(attempt.columns)
    own = _data(attempt.outcome) if "orders" in held else None
    is_unknown = not kinds_in(attempt) and not isinstance(attempt.outcome, Reading)
    if is_unknown or (own and "capacity" in held and _is_another_plant(own, earlier)):
        return attempt
    if own is None:  # the families that the upload names must be known before it can be said which are kept
        knapsacks = [table for name, table in kept_tables(earlier, held, ()).items() if name == "knapsacks"]
        own = _data(_load([*files, *knapsacks, *[NO_ORDERS] * ("orders" not in held)], options))
    if own is None and "orders" in held:
        return attempt  # the files have faults or questions of their own
    named = _family_names(own) if own else ()
    kept = kept_tables(earlier, held, named)
    if not kept:
        return attempt
    asks = "orders" in held and not held & set(SETUP_ROLES) and _has_setups(earlier)
    return replace(
        attempt,
        outcome=_load([*files, *kept.values()], options),
        kept=tuple(kept),
        new_products=tuple(new_families(earlier, named)) if asks else (),
    )


def _is_another_plant(own: Data, earlier: Instance) -> bool:
    """For files with orders and capacities, which then need nothing of the earlier data."""
    return (isinstance(own, OrderBook) and bool(own.routing)) or not _share_a_family(own, earlier)


def _share_a_family(one: Data, other: Data) -> bool:
    ours, theirs = (
        data.families if isinstance(data, Instance) else families_of(data) for data in (one, other)
    )
    return not set(map(name_key, set(ours))).isdisjoint(map(name_key, set(theirs)))


def _family_names(data: Data) -> Sequence[str]:
    if isinstance(data, Instance):
        return data.families
    return list(dict.fromkeys([*families_of(data), *(family.name for family in data.families)]))


def _has_setups(instance: Instance) -> bool:
    return bool(instance.units.setup_weight.any() or instance.units.setup_cost.any())


def _concluded(attempt: UploadAttempt, earlier: Data | None) -> UploadAttempt:
    """The attempt with its instance or its draft, and with what is carried over beside the tables."""
    data = attempt.draft or _data(attempt.outcome)
    if data is None:
        return attempt
    rules = list(data.rules)
    if earlier is not None:
        data = _with_notes_of(earlier, data, attempt)
        rules = rules if "rules" in kinds_in(attempt) else list(earlier.rules)
    # Orders without names are numbered, so that last week's numbers would now stand for other orders.
    renumbered = "orders" in kinds_in(attempt) and "order" not in roles_in(attempt.columns)
    lost = [rule for rule in rules if renumbered and rule.order and "rules" not in kinds_in(attempt)]
    attempt = replace(
        attempt, rules=tuple(rule for rule in rules if not (lost and rule.order)), dropped_rules=tuple(lost)
    )
    if isinstance(attempt.outcome, InputError) or attempt.new_products or _needs_horizon(data, attempt):
        return replace(attempt, draft=data.replace(rules=()))
    if data is data_of(attempt.outcome.instance) and data.rules == attempt.rules:
        return replace(attempt, instance=attempt.outcome.instance)
    return with_data(attempt, data)


def _needs_horizon(data: Data, attempt: UploadAttempt) -> bool:
    """Whether a new calendar has no periods for the due dates to fall in."""
    if not isinstance(data, OrderBook) or "calendar" in attempt.kept:
        return False
    has_periods = data.choices.start or data.choices.periods or any(row.period for row in data.calendar)
    return not has_periods and any(order.due for order in data.orders)


def with_data(attempt: UploadAttempt, data: Data) -> UploadAttempt:
    """The attempt ended with this data, and with those of its rules that apply to it."""
    instance, dropped = with_rules_that_apply(data, attempt.rules)
    return replace(attempt, instance=instance, draft=None, dropped_rules=(*attempt.dropped_rules, *dropped))


def _with_notes_of(earlier: Data, data: Data, attempt: UploadAttempt) -> Data:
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
