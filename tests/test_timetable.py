import pytest

from mkps.generator.generate import generate
from mkps.model.timetable import timetable_of


def laid_out(cells):
    machines, periods = zip(*(cell.split() for cell in cells.split(", ")), strict=True)
    return timetable_of(generate(len(machines), 1, (1, 1)).replace(machines=machines, periods=periods))


@pytest.mark.parametrize(
    ("cells", "periods"),
    [
        ("A 2027-W01, B 2026-W53", ("2026-W53", "2027-W01")),
        ("A W1, A W2, B W52, B W1, B W2", ("W52", "W1", "W2")),
        ("A Mon, A Wed, B Mon, B Tue, B Wed", ("Mon", "Tue", "Wed")),
        ("A x, A y, B y, B x", ("x", "y")),
    ],
)
def test_periods_are_in_time_order_even_where_the_first_machine_lacks_one(cells, periods):
    assert laid_out(cells).periods == periods


def test_two_knapsacks_never_share_a_cell():
    table = laid_out("A 1, A 1, A 2, B 2")
    assert table.machines == ("A", "A", "B")
    assert list(zip(table.row, table.column, strict=True)) == [(0, 0), (1, 0), (0, 1), (2, 1)]
    assert table.by_period([1, 2, 4, 8]).tolist() == [3, 12]
