"""What some files give together with the data in use."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mkps.book import Availability, OrderBook
from mkps.book.horizon import routed_machines
from mkps.book.merging import merge, share_a_family
from mkps.book.model import TABLES
from mkps.book.plain import as_book, has_limits, is_plain, routed_anywhere
from mkps.book.source import Source
from mkps.book.starting import products_without_data
from mkps.errors import InputError
from mkps.io.names import knapsack_key, name_key
from mkps.io.read.load import Part, load_part
from mkps.io.read.options import ReadOptions
from mkps.io.read.reading import Column
from mkps.io.read.sources import Upload
from mkps.model.fields import fields_of
from mkps.model.instance import Instance
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Remedy, finding_of

Outcome = Part | InputError
_SETUPS = [field.header for field in fields_of("family", "weight", "money")]
_LIMITS = [field.header for field in fields_of("family", "limit")]
_OF_FAMILIES = (*_SETUPS, *_LIMITS)
_TIMES_DIFFER = Finding(
    "The earlier orders took different times in different places. The new ones have one time each, which is "
    "used everywhere.",
    remedy=Remedy("Upload the speeds or rates with them if they still hold."),
)


class Joined(NamedTuple):
    """The source after an upload, without its ``rules``. It may lack what it needs to compile."""

    source: Source
    rules: tuple[Rule, ...]
    is_plain: bool = False  # whether an order book only stands for plain tables
    kept: tuple[str, ...] = ()  # the tables that come from the earlier data
    losses: tuple[Finding, ...] = ()
    new_products: tuple[str, ...] = ()  # ordered products that the kept tables say nothing about
    dropped_rules: tuple[Rule, ...] = ()


def read_beside(files: Sequence[Upload], options: ReadOptions, earlier: Source | None) -> Outcome:
    """The files read alone or beside the earlier data, whichever shows better what they hold.

    Some tables, such as a matrix of ticks, are only understood beside it. But there a table of orders with
    unknown headers would be passed over, when its columns should be asked about.
    """
    alone = _outcome(files, options, None)
    if earlier is None or (isinstance(alone, Part) and _needs_no_context(alone, earlier)):
        return alone
    if isinstance(earlier, Instance):  # only its names matter here
        earlier = as_book(earlier.subset(np.unique(earlier.family_of, return_index=True)[1]))
    beside = _outcome(files, options, earlier)
    return beside if columns_of(beside) or not columns_of(alone) else alone


def join(part: Part, earlier: Source | None, added: Collection[str]) -> Joined:
    new, roles = part.source, {column.role.partition(" ")[0] for column in part.columns}
    if not part.columns or (earlier is None and not part.uncapped):  # JSON is complete in itself
        return Joined(new, new.rules)
    held, from_plain = set(part.held), isinstance(new, Instance)
    if isinstance(new, Instance):
        new, uncapped = _spelled_as_before(new, part.uncapped, earlier)
        new = as_book(new, uncapped, [role for role in _OF_FAMILIES if role not in roles])
        given = {"orders": True, "families": roles.intersection(_OF_FAMILIES), "routing": new.routing}
        held |= {name for name, is_given in given.items() if is_given}
        held |= {"calendar"} if "capacity" in roles or earlier is None else set()
    if earlier is None:
        return Joined(new, new.rules, is_plain=True)
    rules, dropped = _rules(earlier.rules, new.rules, held, roles)
    old = as_book(earlier) if isinstance(earlier, Instance) else earlier
    if _stands_alone(part, new, old):
        return Joined(new if part.uncapped else part.source, rules, from_plain, dropped_rules=dropped)

    if isinstance(earlier, Instance):
        # Plain tables keep the families that are not ordered now, and their setups.
        added, new = {*added, "families", "routing"}, _by_knapsack(new, earlier)
    book, kept, losses = merge(old, new, held, part.choices, added)
    plain = isinstance(earlier, Instance) and is_plain(book)
    warnings = [*_warnings_that_hold(old, part, held, kept), *new.warnings]
    if isinstance(earlier, Instance) and "orders" in held:
        is_lost = (
            plain and earlier.weight.ndim == 2 and not any(isinstance(o.run_time, dict) for o in new.orders)
        )
        warnings = [text for text in warnings if text != _TIMES_DIFFER] + ([_TIMES_DIFFER] if is_lost else [])
    lacking = []
    if "orders" in held and not held & {"routing", "families"}:
        lacking = _without_setups(book) if isinstance(earlier, Instance) else products_without_data(book)
        has_data = old.routing or any(row.setup_time or row.setup_cost for row in old.families)
        lacking = lacking if has_data else []
    if plain:
        # A knapsack that only the new files name is asked about.
        known = {row.machine for row in book.calendar}
        named = [name for name in routed_machines(new) if name not in known]
        book = book.replace(calendar=[*book.calendar, *map(Availability, named)])
    if isinstance(earlier, Instance):
        book = routed_anywhere(book)
    elif earlier.choices.made() and book.choices == earlier.choices:
        kept += ("choices",)
    book = book.replace(warnings=dict.fromkeys(warnings), rules=())
    return Joined(book, rules, plain, kept, losses, tuple(lacking), dropped)


def columns_of(outcome: Outcome) -> tuple[Column, ...]:
    return getattr(outcome, "columns", ())


def tables_in(columns: Sequence[Column], file: str | None = None) -> set[str]:
    """The tables that were understood in all the files or in one, under the order book's names."""
    kinds = {c.kind for c in columns if c.role not in ("extra", "ignore") and file in (None, c.file)}
    return {"calendar" if kind == "knapsacks" else kind for kind in kinds}


def _outcome(files: Sequence[Upload], options: ReadOptions, beside: OrderBook | None) -> Outcome:
    try:
        return load_part(files, options, beside)
    except InputError as error:
        return error.with_traceback(None)  # its frames hold every cell


def _needs_no_context(alone: Part, earlier: Source) -> bool:
    """Whether the files are JSON, plain orders beside plain tables in the same unit, or all that a plan needs."""
    new = alone.source
    if not alone.columns:
        return True
    if isinstance(new, Instance) and isinstance(earlier, Instance):
        return len({source.wording.get("weight_unit") for source in (new, earlier)} - {None}) < 2 or (
            not alone.uncapped and not share_a_family(new, earlier)
        )
    return _stands_alone(alone, new, earlier)


def _stands_alone(part: Part, new: Source, earlier: Source) -> bool:
    """Whether the files have orders and working time, and are another plant's or plain tables with every value."""
    roles = {column.role.partition(" ")[0] for column in part.columns}
    if not new.orders or part.uncapped or not ("capacity" in roles or "shifts" in part.held):
        return False
    has_periods = isinstance(earlier, OrderBook) and any(row.period for row in earlier.calendar)
    is_whole = isinstance(part.source, Instance) and roles >= set(_SETUPS) and not has_periods
    loses_limits = has_limits(earlier) and roles.isdisjoint(_LIMITS)
    return not share_a_family(new, earlier) or (is_whole and not loses_limits)


def _rules(
    earlier: Sequence[Rule], new: Sequence[Rule], held: Collection[str], roles: Collection[str]
) -> tuple[tuple[Rule, ...], tuple[Rule, ...]]:
    """The rules to carry over, and those that cannot be. A table of rules replaces no commitment."""
    kept = [rule for rule in earlier if "rules" not in held or rule.is_commitment]
    # Orders without names are numbered, so that last week's numbers would now stand for other orders.
    lost = [rule for rule in kept if rule.order and "orders" in held and "order" not in roles]
    return (*(rule for rule in kept if not (lost and rule.order)), *new), tuple(lost)


def _spelled_as_before(
    new: Instance, uncapped: Sequence[str], earlier: Source | None
) -> tuple[Instance, list[str]]:
    """The new plain tables and their uncapped knapsacks, with the earlier spellings of families and knapsacks."""
    if not isinstance(earlier, Instance):
        return new, list(uncapped)
    spelled: dict[str, dict[Any, Any]] = {}
    for what, key in (("families", name_key), ("knapsacks", knapsack_key)):
        known, own = {key(name): name for name in getattr(earlier, what)}, getattr(new, what)
        names = {name: known.get(key(name), name) for name in own}
        spelled[what] = names if len(set(names.values())) == len(own) else {name: name for name in own}
    families, knapsacks = spelled.values()
    rules = [
        replace(r, family=families.get(r.family, ""), knapsack=knapsacks.get(r.knapsack)) for r in new.rules
    ]
    new = new.replace(families=list(families.values()), knapsacks=list(knapsacks.values()), rules=rules)
    return new, [knapsacks[name] for name in uncapped]


def _by_knapsack(new: OrderBook, earlier: Instance) -> OrderBook:
    """The new calendar under the names of the knapsacks, if it lists only their machines and periods."""
    labels = zip(earlier.machines or (), earlier.periods or (), strict=False)
    names = dict(zip(labels, earlier.knapsacks, strict=False))
    if not all(row[:2] in names for row in new.calendar):
        return new
    return new.replace(calendar=[row._replace(machine=names[row[:2]], period="") for row in new.calendar])


def _without_setups(book: OrderBook) -> list[str]:
    """The ordered families that have no setup. Plain tables hold 0 for one that was left empty."""
    rows: tuple[Any, ...] = (*book.families, *book.routing)
    known = {row[0] for row in rows if row.setup_time or row.setup_cost}
    return list(
        dict.fromkeys(order.family for order in book.orders if order.family and order.family not in known)
    )


def _warnings_that_hold(
    earlier: OrderBook, part: Part, held: Collection[str], kept: Collection[str]
) -> list[str]:
    """The earlier warnings, but for those on a file or a column that has been read anew."""
    if not any(name in TABLES for name in kept):
        return []
    files, headers = {column.file for column in part.columns}, {column.header for column in part.columns}
    headers |= set(earlier.extra_names if "orders" in held else ())
    places = {text: finding_of(text).place for text in earlier.warnings}
    return [text for text, place in places.items() if place.file not in files and place.column not in headers]
