"""Tables with columns thrown together are read or refused, and nothing else."""

import contextlib
import random

import pytest

from mkps import InputError
from mkps.io.read.load import load_part
from mkps.io.read.options import ReadOptions
from mkps.io.read.sources import Upload
from tests.io.read.plant import read
from tests.io.read.test_order_books import CALENDAR, ITEM_ORDERS, ITEMS, ORDERS, ROUTING

NUMBERS, DATES = ["1", "2", "0", "30", "0.5"], ["2027-03-01", "2027-03-08", "10", "02/03/2027"]
NAMES, MACHINES = ["Caps", "Lids", "c1", "Caps (2)", "Caps; Lids"], ["P1", "P2", "P1/P2", "any"]
CELLS = {
    "Order": ["A", "B", "C"],
    "Status": ["Open", "Closed", "Hold"],
    **dict.fromkeys(("Product", "Family", "Item"), NAMES),
    **dict.fromkeys(("Machine", "knapsack", "Allowed machines", "Not on"), MACHINES),
    **dict.fromkeys(("Week", "Due", "Earliest"), DATES),
    **dict.fromkeys(("P1", "P2", "Caps", "Allowed", "Cancelled"), ("x", "1", "0")),
    **dict.fromkeys(
        (
            "Hours", "Hours P1", "Hours P2", "Min/pc", "Qty", "Margin", "Margin %", "Revenue", "Price unit", "Cost",
            "Pieces per hour", "Rate P1", "Setup hours", "Setup cost P2", "Capacity", "Speed", "Shifts", "Booked",
            "Efficiency", "Operation", "max_knapsacks", "2027-03-01", "2027-03-08", "Xyz",
        ),
        NUMBERS,
    ),
}  # fmt: skip
OPTIONS = [
    {},
    {},
    {"capacity": 9},
    {"capacity": {"P1": 9}},
    {"quantity": "both"},
    {"lot": 50},
    {"periods": 2},
    {"operation": "1"},
]


def changed(text, draw):
    """With some columns and rows dropped, some columns added, and some cells spoiled."""
    header, *rows = (line.split(",") for line in text.splitlines())
    rows = [row for row in rows if draw.random() < 0.9]
    kept = [at for at in range(len(header)) if draw.random() < 0.85]
    added = draw.sample(sorted(CELLS), draw.randrange(4))
    lines = [[header[at] for at in kept] + added]
    for row in rows:
        cells = [row[at] for at in kept] + [draw.choice(CELLS[name]) for name in added]
        lines.append([draw.choice(["", "", "n/a", "-"]) if draw.random() < 0.05 else cell for cell in cells])
    return "\n".join(map(",".join, lines))


def try_reading(seed, base):
    draw = random.Random(seed)
    plain = ["Order,Family,Hours,Margin\nA,Caps,1,5\nB,Lids,2,6\nC,Lids,3,7", "Line,Hours\nP1,9\nP2,8"]
    files = draw.choice(
        [
            [ORDERS, ROUTING, CALENDAR],
            [ITEM_ORDERS, ITEMS, ROUTING, CALENDAR],
            plain,
            [*plain, "Family\nCaps\nLids"],
        ]
    )
    files = [changed(text, draw) if draw.random() < 0.5 else text for text in files if draw.random() < 0.9]
    with contextlib.suppress(InputError):
        if draw.random() < 0.2:
            uploads = [Upload(f"file{number}.csv", text) for number, text in enumerate(files)]
            return load_part(uploads, ReadOptions(**draw.choice(OPTIONS)), base)
        return read(*files, **draw.choice(OPTIONS))
    return None


@pytest.mark.filterwarnings("error")
def test_odd_tables_are_read_or_refused():
    base = read(ORDERS, ROUTING, CALENDAR).book
    assert 20 < sum(try_reading(seed, base) is not None for seed in range(150)) < 130
