import pytest

from tests.io.shop import KNAPSACKS, LONG, SHOP, reading, refused, said


def table(weights=("1",), profits=("1",), header="weight;profit;capacity", capacity="40"):
    count = max(len(weights), len(profits))
    rows = [
        f"o{n};F;{weights[n % len(weights)]};{profits[n % len(profits)]};{capacity}" for n in range(count)
    ]
    return "\n".join([f"order;family;{header}", *rows])


def profits(*cells, **options):
    return reading(table(profits=cells), **options).instance.profit[:, 0].tolist()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(
            (cell, 1234.5)
            for cell in ("1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "1\u202f234,50 €", "1'234.50")
        ),
        *(
            (cell, 1234.5)
            for cell in (
                "$1,234.50",
                "EUR 1.234,50",
                "1234.5USD",
                "Fr. 1'234.50",
                "+1234.5",
                "1.2345E+03",
                "'1234.5",
            )
        ),
        *(
            (cell, -20)
            for cell in ("-20", "−20", "(20)", "($20.00)", "$ (20.00)", "-$20", "20-", "20,00- €", "- 20")
        ),
        ("1,234,567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        (".5", 0.5),
        ("580,-", 580),
        ("1.5k", 1500),
        ("0.30000000000000004", 0.3),
        ("1234567.8900000012", 1234567.89),
    ],
)
def test_a_number_is_read_however_it_is_dressed(cell, value):
    assert profits(cell) == [value]


@pytest.mark.parametrize(
    "cell",
    [
        "12%",
        "1,2,3",
        "1.2.3",
        "12 34",
        "3-4",
        "ca. 5",
        "<5",
        "inf",
        "TRUE",
        "#N/A",
        "#DIV/0!",
        "2026-03-02",
        "5 h",
        "--5",
        "0x10",
        "1:30",
        "=A1*2",
    ],
)
def test_what_is_no_amount_of_money_is_refused(cell):
    assert refused(table(profits=["5", cell, "6"])).problems[0].place[2:] == (3, "profit")


@pytest.mark.parametrize("cell", ["1e400", "2e15", "9" * 60])
def test_a_number_above_the_limit_is_refused(cell):
    assert "the limit is 1e+15" in str(refused(table(profits=[cell])))


def test_the_column_settles_an_ambiguous_number_and_then_the_file_does():
    assert profits("1,234", "5,5") == [1.234, 5.5]
    assert profits("1,234", "5.5") == [1234, 5.5]
    assert reading(table(["2,5"], ["1.234"])).instance.profit.item() == 1234
    assert reading(table(["2.5"], ["1.234"])).instance.profit.item() == 1.234


@pytest.mark.parametrize(
    ("cell", "with_point", "with_comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_an_ambiguous_number_with_nothing_to_settle_it_is_asked_about(cell, with_point, with_comma):
    error = refused(table(profits=[cell, "15"]))
    assert [question.option for question in error.questions] == ["decimal"]
    assert error.problems[0].place[2:] == (2, "profit") and cell in error.problems[0]
    assert [profits(cell, decimal=mark)[0] for mark in error.questions[0].choices] == [with_point, with_comma]


def test_an_ambiguous_total_is_not_asked_about():
    assert reading(table(profits=["600", "700"]) + "\nTotal;;2;1,300;").instance.profit.sum() == 1300


def test_commas_between_cells_settle_a_point_but_not_a_quoted_comma():
    text = "order,family,weight,profit,capacity\nA,F,1,{},9"
    assert reading(text.format("1.234")).instance.profit.item() == 1.234
    assert refused(text.format('"1,234"')).questions


def test_a_column_with_both_marks_is_read_only_where_every_cell_is_clear():
    assert profits("1,5", "2.5") == [1.5, 2.5]
    assert refused(table(profits=["1,5", "2.5", "1,234"])).problems[0].message.startswith('"1,234"')


def test_a_chosen_mark_that_the_file_contradicts_is_refused():
    assert "decimal mark" in str(refused(table(profits=["1,5"]), decimal="."))


def test_rounding_is_never_silent():
    found = reading(table(["0.333333333333"]))
    assert "0.333333333333 has too many decimals and was rounded to 0.333333333" in said(found.notices)
    assert "15 digits" in said(reading(table(profits=["123456789012.3456789"])).notices)
    assert "round" not in said(reading(table(["0.30000000000000004"])).notices)


@pytest.mark.parametrize(
    "cell",
    ["1:30", "01:30:00", "1.5 h", "1,5 Std.", "90 min", "1h30", "1h 30m", "PT1H30M", "0 days 01:30:00"],
)
def test_a_duration_is_read_in_the_capacitys_unit(cell):
    assert reading(table([cell], header="weight;profit;capacity (h)")).instance.weight.item() == 1.5


def test_thirds_of_an_hour_stay_exact_by_moving_to_minutes():
    found = reading(table(["0:20"] * 3, capacity="1"))
    assert (found.instance.weight.tolist(), found.instance.capacity.item()) == ([20, 20, 20], 60)
    assert "all in minutes now" in said(found.notices)


def test_minutes_beside_hours_are_converted_with_a_notice():
    text = LONG.replace("weight,profit,setup_weight", "Run time (min),profit,Setup hours").replace(
        "capacity", "Capacity [h]"
    )
    for hours, minutes in ((",4,", ",240,"), (",2.25,", ",135,"), (",5,", ",300,"), (",3,", ",180,")):
        text = text.replace(hours, minutes)
    found = reading(text)
    assert found.instance == SHOP
    assert "minutes were converted" in said(found.notices)


def test_a_column_without_a_unit_takes_the_others_with_a_notice():
    found = reading(table(["90"], header="minutes;profit;capacity"))
    assert (found.instance.weight.item(), found.instance.capacity.item()) == (90, 40)
    assert "column capacity: No unit is given: taken as minutes" in said(found.notices)


def test_a_capacity_without_a_unit_is_in_the_orders_hours_and_not_the_setups_minutes():
    found = reading("order,family,hours,profit,changeover (min),capacity\nA,F,2,1,30,40")
    assert (found.instance.setup_weight.item(), found.instance.capacity.item()) == (0.5, 40)
    assert "taken as hours" in said(found.notices)


def test_thousands_in_a_header_are_multiplied_out():
    found = reading(table(profits=["1.5"], header="weight;profit (k€);capacity"))
    assert found.instance.profit.item() == 1500
    assert "multiplied by 1000" in said(found.notices)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            table(header="weight (kg);profit;capacity (h)"),
            "is in hours, but column weight (kg) is in kilograms",
        ),
        (table(header="hours;profit;capacity (days)"), "is in days"),
        (table(profits=["5 €", "$6"]), "one currency"),
        (table(profits=["$6"], header="weight;profit (EUR);capacity"), "one currency"),
        (table(["1:30"], header="Run time (min);profit;capacity"), "or minutes and seconds"),
        (table(["1:99"]), "is not a number"),
        (
            "order,family,minutes,profit,setup hours,capacity\nA,F,1,1,1,9",
            "column capacity: The unit is not given",
        ),
        ("order,family,weight,profit,Currency,capacity\nA,F,1,1,EUR,9\nB,F,1,1,USD,9", "one currency"),
    ],
)
def test_units_that_cannot_be_brought_together_are_refused(text, cause):
    assert cause in str(refused(text))


def test_a_unit_column_is_obeyed_row_by_row():
    found = reading("order,family,time,unit,profit,capacity (h)\nA,F,90,min,1,9\nB,F,2,H,1,9")
    assert found.instance.weight.tolist() == [1.5, 2]


QUANTITIES = "order,family,qty,{},{}\nA,F,3,0.1,5\nB,F,1,2,7\n"


@pytest.mark.parametrize(
    ("answer", "weight", "profit"),
    [("ignore", 0.1, 5), ("both", 0.3, 15), ("weight", 0.3, 5), ("profit", 0.1, 15)],
)
def test_a_quantity_is_asked_about_and_then_does_as_told(answer, weight, profit):
    text = QUANTITIES.format("hours", "margin")
    assert answer in refused(text, KNAPSACKS).questions[0].choices
    found = reading(text, KNAPSACKS, quantity=answer)
    assert (found.instance.weight[0], found.instance.profit[0, 0]) == (weight, profit)
    assert "column qty" in said(found.notices)
    assert found.instance.extras["qty"] == ("3", "1")


@pytest.mark.parametrize(
    ("headers", "weight", "profit"),
    [
        (("Hours per unit", "Unit margin"), 0.3, 15),
        (("Total hours", "Total margin"), 0.1, 5),
        (("Hours/pc", "Total margin"), 0.3, 5),
    ],
)
def test_headers_that_say_per_piece_or_total_settle_the_quantity_with_a_notice(headers, weight, profit):
    found = reading(QUANTITIES.format(*headers), KNAPSACKS)
    assert (found.instance.weight[0], found.instance.profit[0, 0]) == (weight, profit)
    assert "as the headers say" in said(found.notices)


def test_a_value_per_piece_without_a_quantity_is_remarked():
    assert "per piece" in said(reading(table(header="hours;unit margin;capacity")).notices)
