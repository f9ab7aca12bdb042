"""A source is what a planner edits: an order book, or plain tables, which an instance holds as they are.

It is compiled here, changed in ``changes.py``, merged with an upload in ``merging.py`` and shown as tables in
``mkps.io.editing``.
"""

from collections.abc import Iterable

from mkps.book.model import OrderBook
from mkps.book.routing import families_of
from mkps.errors import InputError
from mkps.model.instance import Instance, order_keys
from mkps.model.rules import Rule
from mkps.wording.findings import Finding

Source = Instance | OrderBook


def source_of(instance: Instance) -> Source:
    """The order book, or else the instance. Its ``rules`` are without those that "accept all" stands for."""
    return instance.book or instance


def own_rules(instance: Instance) -> tuple[Rule, ...]:
    """The rules as the planner gave them: on whole orders, and without those that "accept all" stands for."""
    if instance.book is None:
        return instance.rules
    compiled, in_force = instance.book.compilation, set(instance.rules)
    kept = instance.book.rules
    if not in_force.issuperset(compiled.for_parts(kept)):
        kept = tuple(rule for rule in kept if in_force.issuperset(compiled.for_parts((rule,))))
    implied = {
        *compiled.for_parts(kept),
        *(set(compiled.rules) - set(compiled.for_parts(instance.book.rules))),
    }
    return (*kept, *(rule for rule in instance.rules if rule not in implied))


def source_book(instance: Instance) -> OrderBook | None:
    """The book that compiles to exactly this instance. None if it has none, or was changed apart from it."""
    if instance.book is None:
        return None
    book = instance.book.replace(rules=own_rules(instance), name=instance.name)
    compiled = book.compile()
    same = set(compiled.rules) == set(instance.rules) and compiled.replace(rules=instance.rules) == instance
    return book if same else None


def with_rules(source: Source, rules: Iterable[Rule]) -> Instance:
    """The instance for this source with these rules in place of its own."""
    changed = source.replace(rules=tuple(dict.fromkeys(rules)))
    return changed.compile() if isinstance(changed, OrderBook) else changed


def with_own_rules(instance: Instance, rules: Iterable[Rule]) -> Instance:
    """A copy with these rules in place of the planner's, in its order book too. Nothing else is compiled anew."""
    rules = tuple(dict.fromkeys(rules))
    if instance.book is None:
        return instance.replace(rules=rules)
    book = instance.book.replace(rules=rules)
    return instance.replace(book=book, rules=book.compilation.rules)


def with_rules_that_apply(source: Source, rules: Iterable[Rule]) -> tuple[Instance, list[Rule]]:
    """As ``with_rules``, and the rules that were left out because they name what the source lacks."""
    rules = list(rules)
    try:
        return with_rules(source, rules), []
    except InputError:
        bare = with_rules(source, ())
    knapsacks, families = {None, *bare.knapsacks}, {"", *bare.families}
    orders = set(order_keys(bare))
    if isinstance(source, OrderBook):  # a rule may name a whole order that is made in lots
        orders |= set(zip(families_of(source), (order.name for order in source.orders), strict=True))
    applies = {
        rule: rule.knapsack in knapsacks
        and (rule.family in families if rule.order is None else (rule.family, rule.order) in orders)
        for rule in rules
    }
    return with_rules(source, filter(applies.get, rules)), [rule for rule in rules if not applies[rule]]


def dropped_rule(rule: Rule) -> Finding:
    noun = "commitment" if rule.is_commitment else "rule"
    return Finding(f'The {noun} "{rule}" was dropped, since what it is about is gone.', "dropped rule")
