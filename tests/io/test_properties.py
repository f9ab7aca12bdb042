"""Seeded random instances, dialects and damage."""

import contextlib
import csv
import io
import random
import zipfile

import numpy as np
import pytest

from mkps import InputError, Instance, Plan, Result, Rule
from mkps.io.editing.source import from_frames, to_frames
from mkps.io.instance_json import instance_to_json
from mkps.io.read.plan import check_plan
from mkps.io.read.sources import Upload
from mkps.io.write.formats import instance_bytes, result_bytes
from tests.io.shop import FAMILIES, KNAPSACKS, LONG, ORDERS, SHOP, bare, reading
from tests.oracle import small_instance

pytestmark = pytest.mark.usefixtures("one_workbook_process")

ODD_NAMES = [
    '007', 'NA', 'n/a', '-', '=', "'", '"', "'=1", '=1+1', '@x', '+1', '<b>x</b>', '<r>x</r>', 'a', 'A',
    'a.', 'Total', 'total.', 'order', 'family', 'weight', 'profit', 'rule', 'pin', 'Line', 'h', 'H', '(h)',
    '€', '%', '1', '1.0', '2026-03-02', '#', '#1', '//', '---', 'x_x000D_', 'Summary', 'Rejected',
    'rejected', 'Straße', 'STRASSE', 'é', 'e\u0301', '\u200b', 'a,b', 'a;b', '$5 *off*', ' a', 'a ', 'a  b',
    'a\nb', 'a\rb', 'a\tb', 'a\x00b', '\ufeffa', '="7"', '\'"a"', 'Page 1', 'Setup cost', 'profit a',
    'Line A', 'line_a', 'a (2)', 'Quantity', 'capacity', 'column 1', 'Unit', 'per unit', 'sep=;',
    'a|b|c|d|e|f|g|h|i',
]  # fmt: skip
# Ranges of letters: ASCII with its control characters, Latin, marks and spaces, and all that UTF-8 can hold.
LETTERS = [(0, 0x7F), (0, 0x7F), (0x80, 0x36F), (0x2000, 0x206F), (0x370, 0xD7FF), (0xE000, 0x10FFFF)]


def odd_name(rng):
    name = "".join(chr(rng.randint(*rng.choice(LETTERS))) for _ in range(rng.randint(1, 6)))
    return name if name.strip() and rng.random() < 0.3 else rng.choice(ODD_NAMES)


def odd_instance(seed):
    rng, base = random.Random(seed), small_instance(seed, rules=True)

    def distinct(count):
        names = {}
        while len(names) < count:
            names[odd_name(rng)] = None
        return list(names)

    knapsacks, families = distinct(len(base.knapsacks)), distinct(len(base.families))
    orders = [name for i in range(len(families)) for name in distinct(len(base.orders_of(i)))]
    renamed = dict(
        zip(base.knapsacks + base.families + base.orders, knapsacks + families + orders, strict=True)
    )
    return base.replace(
        knapsacks=knapsacks,
        families=families,
        orders=orders,
        extras={header: [rng.choice([odd_name(rng), ""]) for _ in orders] for header in distinct(seed % 3)},
        rules=[Rule(r.kind, *map(renamed.get, (r.family, r.knapsack, r.order))) for r in base.rules],
    )


@pytest.mark.parametrize(("kind", "examples"), [("json", 60), ("csv", 60), ("xlsx", 12)])
def test_any_instance_survives_a_file(kind, examples):
    for seed in range(examples):
        instance = odd_instance(seed)
        assert reading(instance_bytes(instance, kind)).instance == instance, seed


def test_any_instance_survives_the_editable_tables():
    for seed in range(25):
        instance = odd_instance(seed)
        assert from_frames(to_frames(instance), instance).instance == instance, seed


def roomy_result(instance):
    """A plan with most orders in it, on the same names."""
    roomy = instance.replace(
        rules=(),
        capacity=instance.capacity * 0 + 1,
        weight=instance.weight * 0,
        setup_weight=instance.setup_weight * 0,
        profit=np.nan_to_num(instance.profit),
        setup_cost=np.nan_to_num(instance.setup_cost),
    )
    assignment = np.where(np.arange(len(roomy.orders)) % 4 == 3, -1, roomy.family_of % len(roomy.knapsacks))
    plan = Plan(roomy, assignment)
    return Result("exact", plan, plan.profit_units, "finished", 0)


@pytest.mark.parametrize(("kind", "examples"), [("csv", 50), ("json", 30), ("xlsx", 8)])
def test_any_plan_we_write_is_read_back(kind, examples):
    for seed in range(examples):
        result = roomy_result(odd_instance(seed))
        checked = check_plan(result.plan.instance, Upload("plan", result_bytes(result, kind)))
        assert (checked.broken, checked.plan) == ((), result.plan), seed


HEADERS = {
    "order": ["order", "Order No.", "Job", "ITEM", "Auftrag"],
    "family": ["family", "Product Family", "class", "Produktgruppe"],
    "knapsack": ["knapsack", "Line", "Machine", "Work center", "Period"],
    "weight": ["weight", "Hours", "Run time (h)", "Duration"],
    "profit": ["profit", "Margin", "Contribution (€)"],
    "setup_weight": ["setup_weight", "Changeover time", "Set-up (h)", "Rüstzeit"],
    "setup_cost": ["setup_cost", "Changeover cost", "Setup €"],
    "capacity": ["capacity", "Available hours", "Capacity [h]"],
}


def plain_instance(rng):
    knapsacks, families = ["Saw", "Line B", "Fräse 2"][: rng.randint(1, 3)], ["Rails", "Façades", "NA"]
    family_of = [i for i in range(3) for _ in range(rng.randint(1, 4))]
    return Instance(
        knapsacks=knapsacks,
        capacity=[rng.randint(1, 200) / 4 for _ in knapsacks],
        families=families,
        setup_weight=[rng.randint(0, 12) / 4 for _ in families],
        setup_cost=[[rng.randint(0, 2000) for _ in knapsacks] for _ in families],
        orders=[f"{j:03}" for j in range(len(family_of))],
        family_of=family_of,
        weight=[rng.randint(0, 60) / 4 for _ in family_of],
        profit=[[rng.randint(-(10**4), 10**6) / 100 for _ in knapsacks] for _ in family_of],
    )


def records(instance, layout):
    """The tables of a layout, each a list of rows {(role, knapsack): value}."""
    lines = list(enumerate(instance.knapsacks))
    families = [
        {("family", ""): name, ("setup_weight", ""): instance.setup_weight[i]}
        | {("setup_cost", line): instance.setup_cost[i, t] for t, line in lines}
        for i, name in enumerate(instance.families)
    ]
    orders = [
        {
            ("order", ""): name,
            ("family", ""): instance.families[instance.family_of[j]],
            ("weight", ""): instance.weight[j],
        }
        | {("profit", line): instance.profit[j, t] for t, line in lines}
        for j, name in enumerate(instance.orders)
    ]
    if layout == "three":
        return [
            orders,
            families,
            [{("knapsack", ""): line, ("capacity", ""): instance.capacity[t]} for t, line in lines],
        ]
    capacities = {("capacity", line): instance.capacity[t] for t, line in lines}
    wide = [order | families[i] | capacities for order, i in zip(orders, instance.family_of, strict=True)]
    if layout == "wide":
        return [wide]
    return [
        [
            {(role, ""): value for (role, own), value in row.items() if own in ("", line)}
            | {("knapsack", ""): line}
            for row in wide
            for _, line in lines
        ]
    ]


def in_a_dialect(rows, rng, mark):
    separator, group = rng.choice(",;\t|"), rng.choice(["", " ", "." if mark == "," else ","])
    clock, money, negative = (
        rng.random() < 0.3,
        rng.choice(["{}", "{} €", "€{}"]),
        rng.choice(["-{}", "({})", "{}-"]),
    )

    def shown(role, value):
        if isinstance(value, str):
            return rng.choice(["{}", " {} "]).format(value)
        if clock and role not in ("profit", "setup_cost"):
            return f"{int(value)}:{round(value % 1 * 60):02}"
        text = f"{abs(value):,.2f}".translate({ord(","): group, ord("."): mark})
        text = money.format(text) if role in ("profit", "setup_cost") else text
        return negative.format(text) if value < 0 else text

    words = {role: rng.choice(choices) for role, choices in HEADERS.items()}
    order = rng.sample(list(words), len(words))
    keys = sorted(rows[0], key=lambda key: order.index(key[0]))
    header = [f"{words[role]} {line}".strip() for role, line in keys]
    body = [[shown(key[0], row[key]) for key in keys] for row in rows]
    if ("order", "") in keys and rng.random() < 0.3:  # typed once
        for column in (at for at, key in enumerate(keys) if key[0] in ("family", "setup_weight")):
            for at in range(1, len(rows)):
                if rows[at]["family", ""] == rows[at - 1]["family", ""]:
                    body[at][column] = ""
    if rng.random() < 0.3:
        body.insert(rng.randrange(len(body) + 1), rng.choice([header, []]))
    if ("order", "") in keys and rng.random() < 0.4:
        weight = shown("weight", sum(row["weight", ""] for row in rows))
        body.append([{"order": "Total", "weight": weight}.get(role, "") for role, _ in keys])
    margin = [""] * rng.randint(0, 2)
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=separator,
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    )
    writer.writerows(
        rng.choice([[], [["Open orders, week 12"], []]]) + [margin + row for row in (header, *body)]
    )
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("layout", ["long", "wide", "three"])
def test_one_instance_in_random_dialects_is_read_as_the_same(layout):
    for seed in range(40):
        rng = random.Random(seed)
        instance, mark = plain_instance(rng), rng.choice(".,")
        files = [in_a_dialect(rows, rng, mark) for rows in records(instance, layout)]
        assert bare(reading(*files)) == instance, seed


PIECES = [
    b"",
    *(bytes([byte]) for byte in b",;\t\n\r\"'\0\xff-.:0 {[=%"),
    b"1e999",
    b"Total",
    b"null",
    b"n/a",
    b",,,,",
    b"\n\n",
    b"qty",
    b"(h)",
    b"Line",
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 6)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice(PIECES) if rng.random() < 0.7 else data[other : other + rng.randint(1, 60)]
        data[at : at + rng.choice([0, 1, 1, 5, 40])] = piece
    return bytes(data)


RULED = SHOP.replace(rules=[Rule("pin", "Rails", knapsack="Saw"), Rule("reject", "Façades", order="NA")])
WEB_PAGE = "<table>" + "".join(f"<tr><td rowspan=1>{line.replace(',', '<td>')}" for line in LONG.splitlines())
SEEDS = [
    LONG.encode(),
    LONG.replace(",", ";").replace(".", ",").encode("utf-16"),
    f"Title\n{ORDERS}Total,,14.25\n\n{FAMILIES}\n{KNAPSACKS}".encode("cp1252"),
    instance_bytes(RULED, "csv"),
    instance_to_json(RULED).encode(),
    WEB_PAGE.encode(),
]


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_damaged_files_raise_nothing_but_input_errors(seed, rounds=80):
    rng, read = random.Random(seed), 0
    for _ in range(rounds):
        options = rng.choice(
            [
                {},
                {},
                {"capacity": [5]},
                {"decimal": ",", "quantity": "both"},
                {"columns": {"weight": "quantity"}},
            ]
        )
        with contextlib.suppress(InputError):
            read += bool(reading(damaged(SEEDS[seed], rng), **options))
    assert 0 < read < rounds  # the damage reaches every step of the reading, and is noticed


def test_damaged_workbooks_raise_nothing_but_input_errors(rounds=10):
    rng, read = random.Random(1), 0
    source = zipfile.ZipFile(io.BytesIO(instance_bytes(RULED, "xlsx")))
    parts = {name: source.read(name) for name in source.namelist()}
    for _ in range(rounds):
        victim, data = rng.choice(sorted(parts)), io.BytesIO()
        with zipfile.ZipFile(data, "w") as target:
            for name, content in parts.items():
                target.writestr(name, damaged(content, rng) if name == victim else content)
        with contextlib.suppress(InputError):
            read += bool(reading(data.getvalue()))
    assert 0 < read < rounds


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_damaged_plans_raise_nothing_but_input_errors(kind, rounds=120):
    rng, data, read = random.Random(0), result_bytes(roomy_result(SHOP), kind), 0
    for _ in range(rounds):
        with contextlib.suppress(InputError):
            read += bool(check_plan(SHOP, Upload("plan", damaged(data, rng))))
    assert 0 < read < rounds
