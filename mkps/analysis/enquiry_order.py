"""The order that an enquiry stands for, with what the order book knows of its product."""

import itertools
from difflib import get_close_matches
from statistics import median

from mkps.book import Item, Order, Route
from mkps.book.customers import extras_for
from mkps.book.routing import families_of
from mkps.errors import InputError, listed
from mkps.io.names import name_key
from mkps.scheduling.shop import Shop
from mkps.wording.findings import Finding, Remedy
from mkps.wording.words import words_from

ENQUIRY_PREFIX = "ENQ-"


def products_of(shop: Shop) -> list[str]:
    """What can be enquired about: the products, and then the families."""
    book = shop.book
    products = sorted({row.product for row in book.orders} | {row.product for row in book.items})
    return list(filter(None, dict.fromkeys([*products, *shop.families, *(r.product for r in book.routing)])))


def _as_known(product: str, known: list[str]) -> str:
    """Sales may type a name in other capitals. For one that is not there, the nearest are named."""
    if product in known:
        return product
    by_key = {name_key(name): name for name in known}
    if (key := name_key(str(product))) in by_key:
        return by_key[key]
    near = [by_key[other] for other in get_close_matches(key, by_key, 5)]
    others = f"The nearest are {listed(near)}" if near else f"There are {listed(known)}"
    raise InputError(f"There is no product {product}. {others}.")


def new_order(
    shop: Shop, product: str, quantity: float, due: str, margin: float | None, customer: str, name: str
) -> tuple[Order, tuple[str, ...]]:
    book, notices = shop.book, []
    product = _as_known(product, products_of(shop))
    names = {order.name for order in book.orders}
    if name in names:
        raise InputError(f"There is an order {name} already.")
    alike = [
        o for o, family in zip(book.orders, shop.families, strict=True) if product in (o.product, family)
    ]
    numbered = (f"{ENQUIRY_PREFIX}{number}" for number in itertools.count(1))
    order = Order(
        name or next(free for free in numbered if free not in names),
        product,
        alike[0].family if alike else "",
        quantity,
        due=due,
        extras=extras_for(book, customer),
        reserved=min(quantity, shop.terms.stock_left[product]) if product in shop.terms.stock_left else None,
    )
    sources = {product, *families_of(book.replace(orders=[order]))}
    described: list[Route | Item] = [*book.routing, *book.items]
    rows = [row for row in described if row.product in sources]
    if not any(row.rate or row.piece_time for row in rows):
        paces = [o.run_time / o.quantity for o in alike if isinstance(o.run_time, float) and o.quantity]
        if not paces and (products := sorted({o.product for o in alike} - {"", product})):
            raise InputError(f"{product} is a family, and has no rate. Ask for one of {listed(products)}.")
        if not paces:
            raise InputError(Finding(f"{product} has no rate.", remedy=Remedy("Give it one in the routing.")))
        order = order._replace(run_time=median(paces) * quantity)
        time = words_from({"weight_unit": "hours", **book.wording}, None, None).weight(
            round(median(paces) * quantity, 2)
        )
        notices.append(f"{product} has no rate, so its run time was estimated from its other orders: {time}.")
    if book.compilation.operations.profit is not None:
        has_own = any(row.piece_profit is not None for row in rows)
        order = order._replace(profit=margin if margin is not None or has_own else 0.0)
    return order, tuple(notices)
