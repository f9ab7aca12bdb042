import itertools

import numpy as np
import pytest

import mkps
from tests.io.shop import FAMILIES, KNAPSACKS, LONG, ORDERS, SHOP, bare, reading, refused, said, with_column

WIDE = """order,family,weight,profit Saw,profit Mill 2,setup_weight,\
setup_cost Saw,setup_cost Mill 2,capacity Saw,capacity Mill 2
A1,Rails,4,1250.5,1100,1.5,100,80,12,7.5
A2,,2.25,300,,,,,,
007,Façades,5,900,950,2,150,200,,
NA,,3,-20,400,,,,,
"""
HEADER, *ROWS = ORDERS.splitlines()


def with_orders(*lines):
    return reading("\n".join(lines), FAMILIES, KNAPSACKS)


def test_the_layouts_agree():
    assert reading(LONG).instance == reading(WIDE).instance == SHOP
    for files in itertools.permutations([ORDERS, FAMILIES, KNAPSACKS]):
        assert reading(*files).instance == SHOP


@pytest.mark.parametrize(
    "files",
    [
        [f"{ORDERS}\nSetups\n{FAMILIES}\n\nLines\n{KNAPSACKS}"],
        [KNAPSACKS + FAMILIES + ORDERS],
        [
            f"{HEADER},,Line,Hours\n{ROWS[0]},,Saw,12\n{ROWS[1]},,Mill 2,7.5\n{ROWS[2]},,,\n{ROWS[3]},,,\n",
            FAMILIES,
        ],
        [
            ORDERS,
            "family,line,hours,cost\nRails,Saw,1.5,100\n,Mill 2,,80\nFaçades,Saw,2,150\n,Mill 2,,200\n",
            KNAPSACKS,
        ],
        [
            ORDERS,
            "family,setup time\nRails,1.5\nFaçades,2\n",
            "family,Saw,Mill 2\nRails,100,80\nFaçades,150,200\n",
            KNAPSACKS,
        ],
        [ORDERS, FAMILIES.replace("family", "name"), KNAPSACKS.replace("knapsack", "name")],
        [ORDERS, FAMILIES, "capacity Saw,capacity Mill 2\n12,7.5\n"],
        [ORDERS, FAMILIES, "Machine,Saw,Mill 2\nCapacity,12,7.5\n"],
        [ORDERS, FAMILIES, KNAPSACKS + "Total,19.5\n"],
        ["\n".join([HEADER, *ROWS[:2]]), "\n".join([HEADER, *ROWS[2:]]), FAMILIES, KNAPSACKS],
        [
            "order,family,weight\nA1,Rails,4\nA2,Rails,2.25\n007,Façades,5\nNA,Façades,3\n",
            "order,line,profit\nA1,Saw,1250.5\nA1,Mill 2,1100\nA2,Saw,300\n"
            "007,Saw,900\n007,Mill 2,950\nNA,Saw,-20\nNA,Mill 2,400",
            FAMILIES,
            KNAPSACKS,
        ],
        [
            "order,family,knapsack,weight,profit,setup_weight,setup_cost,capacity\nA1,Rails,Saw,4,1250.5,1.5,100,12\n"
            ",,Mill 2,,1100,,80,7.5\nA2,,Saw,2.25,300,,,\n007,Façades,Saw,5,900,2,150,\n,,Mill 2,,950,,200,\n"
            "NA,,Saw,3,-20,,,\n,,Mill 2,,400,,,\n"
        ],
    ],
)
def test_tables_may_be_arranged_in_other_ways(files):
    assert reading(*files).instance == SHOP


@pytest.mark.parametrize(
    "line",
    [
        "Total,,14.25,2430.5,2450",
        "TOTAL:,,99,,",
        ",Grand Total,14.25,,",
        ",,14.25,2430.5,2450",
        "Total (4 orders),,14.25,,",
        "Total open orders,,14.25,,",
        "Total,All,14.25,2430.5,2450",
        "Summe,,14.25,,",
        "All orders,,14.25,2430.5,2450",
        "Average,,3.56,607.6,816.7",
        "Printed by,JS",
        "Page 1 of 1",
        "(4 rows affected)",
        "*** End of report ***",
        "\nChecked,by the planner,on Monday",
        "Rows:,4",
        "Prices are without VAT, freight",
    ],
)
def test_a_total_or_a_footer_is_skipped_and_listed(line):
    found = with_orders(ORDERS + line)
    assert found.instance == SHOP
    assert [finding.place.row for finding in found.skipped] == [6 + line.count("\n")]


@pytest.mark.parametrize(
    "label",
    ["Subtotal,{}", ",{} Total", ",{}", ",", "Total {},", "2 orders,{}", "2,{}", "*,{}", "Σ,", "All {},"],
)
def test_subtotals_are_skipped(label):
    rails, facades = label.format("Rails") + ",6.25,1550.5,1100", label.format("Façades") + ",8,880,1350"
    found = with_orders(HEADER, *ROWS[:2], rails, *ROWS[2:], facades, "Total,,14.25,2430.5,2450")
    assert found.instance == SHOP
    assert [finding.place.row for finding in found.skipped] == [4, 7, 8]


def test_subtotals_above_their_orders_are_skipped():
    found = with_orders(
        HEADER, "(all),Rails,6.25,1550.5,1100", *ROWS[:2], "(all),Façades,8,880,1350", *ROWS[2:]
    )
    assert found.instance == SHOP


def test_orders_named_like_the_others_are_kept_though_each_family_ends_in_a_sum():
    rows = "A1,F,1,2\nA2,F,2,4\nA3,F,3,6\nB1,G,2,3\nB2,G,3,4\nB3,G,5,7"
    assert len(reading("order,family,weight,profit\n" + rows, KNAPSACKS).instance.orders) == 6


def test_a_summary_that_counts_the_orders_adds_none():
    found = with_orders(ORDERS, "Family,Orders,Hours,Margin", "Rails,2,6.25,1550.5", "Façades,2,8,880")
    assert found.instance == SHOP
    assert "sums up the orders" in said(found.notices)


@pytest.mark.parametrize("mark", ['""""', "〃", "ditto"])
def test_a_ditto_mark_is_the_family_above(mark):
    assert (
        with_orders(ORDERS.replace("A2,Rails", f"A2,{mark}").replace("NA,Façades", f"NA,{mark}")).instance
        == SHOP
    )


@pytest.mark.parametrize("header", [HEADER, "order,family,weight,Saw,Mill 2"])
@pytest.mark.parametrize("rows", [[*ROWS, "Capacity,,,12,7.5"], [",,Available hours,12,7.5", *ROWS]])
def test_a_row_of_capacities_may_stand_with_the_orders(header, rows):
    assert reading("\n".join([header, *rows]), FAMILIES).instance == SHOP


def test_names_with_a_total_word_are_data():
    text = WIDE.replace("Façades", "Total Care").replace("A2", "Sum-2").replace("NA,", "Total 9,")
    assert reading(text).instance.orders == ("A1", "Sum-2", "007", "Total 9")


@pytest.mark.parametrize("rows", ["A,F,1,5\nB,,1,5", "A,F,1,5\n,F,1,5", "A,F,1,10\nB,,2,20\nC,,3,30"])
def test_an_order_that_equals_the_sum_above_it_by_chance_is_kept(rows):
    assert (
        len(reading("order,family,weight,profit\n" + rows, KNAPSACKS).instance.orders) == rows.count("\n") + 1
    )


def test_titles_page_breaks_and_an_index_column_are_skipped():
    title = "Plant:,North,Week:,12"
    found = with_orders(
        "Capacity plan,Order book",
        title,
        "",
        "," + HEADER,
        f"0,{ROWS[0]}",
        f"1,{ROWS[1]}",
        "",
        title,
        "," + HEADER,
        f"2,{ROWS[2]}",
        f"3,{ROWS[3]}",
    )
    assert found.instance == SHOP
    assert [finding.place.row for finding in found.skipped] == [1, 2, 8, 9]


@pytest.mark.parametrize(
    "lines",
    [
        [
            "order,weight,profit Saw,profit Mill 2",
            "Rails",
            "A1,4,1250.5,1100",
            "A2,2.25,300,",
            "Family: Façades",
            "007,5,900,950",
            "NA,3,-20,400",
        ],
        [
            HEADER,
            ",Rails,,,",
            "A1,,4,1250.5,1100",
            "A2,,2.25,300,",
            "",
            ",Façades,,,",
            "007,,5,900,950",
            "NA,,3,-20,400",
        ],
        [HEADER, "Rails", *ROWS[:2], "Façades", *ROWS[2:]],
    ],
)
def test_a_family_may_stand_on_a_line_above_its_orders(lines):
    assert with_orders(*lines).instance == SHOP


def test_a_family_left_out_where_all_others_are_typed_is_refused():
    assert refused(LONG.replace("A2,Rails", "A2,")).problems[0].place[2:] == (4, "family")


def test_case_spaces_and_unicode_forms_do_not_split_a_family_or_a_knapsack():
    text = LONG.replace("A2,Rails,Saw", "A2, RAILS\xa0,saw").replace(
        "NA,Façades,Mill 2", "NA,Fac\u0327ades,Mill  2"
    )
    found = reading(text)
    assert found.instance == SHOP
    assert '"Rails", "RAILS" were read as one family' in said(found.notices)


def test_an_order_number_on_several_lines_is_kept_in_the_wide_layout():
    found = with_orders(ORDERS.replace("A2", "A1") + ROWS[0])
    assert found.instance.orders[:3] == ("A1", "A1 (2)", "A1 (3)")
    assert "comes again" in said(found.notices)


def test_an_order_number_on_several_lines_is_kept_in_the_long_layout():
    assert reading(LONG.replace("NA,", "007,")).instance == SHOP.replace(
        orders=["A1", "A2", "007", "007 (2)"]
    )


def test_positions_tell_the_lines_of_an_order_apart():
    text = "order,pos,family,machine,weight,profit\nA,1,F,Saw,2,5\nA,2,F,Mill 2,3,6\n"
    assert reading(text, KNAPSACKS).instance.weight.tolist() == [2, 3]
    assert reading(text.replace("A,2", "A,1"), KNAPSACKS).instance.weight.tolist() == [[2, 3]]


def test_errors_come_together_each_with_its_place_value_and_mend():
    text = LONG.replace("2.25", "-2").replace("950", "tbd").replace("-20,2,150,12", "-20,2,150,13")
    error = refused(text)
    assert [(p.place.file, p.place.row, p.place.column, p.message.split()[0]) for p in error.problems] == [
        ("file1.csv", 4, "weight", '"-2"'),
        ("file1.csv", 6, "profit", '"tbd"'),
        ("file1.csv", 7, "capacity", "The"),
    ]
    assert all(problem.remedy for problem in error.problems)
    assert "13 here, but 12 in row 2" in str(error)


def test_thousands_of_errors_are_counted_and_not_all_listed():
    error = refused(ORDERS + "".join(f"B{n},Rails,-1,1,1\n" for n in range(3000)), FAMILIES, KNAPSACKS)
    assert (error.count, len(error.problems)) == (3000, 200)
    assert str(error).endswith("and 2,980 more.")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([ORDERS.replace("A2,Rails", "A2,Rail"), FAMILIES, KNAPSACKS], '"Rail" is not among the families'),
        ([ORDERS, FAMILIES, KNAPSACKS.replace("Mill 2", "Mil 2")], "No capacity is given for Mill 2"),
        ([ORDERS, FAMILIES.replace("cost Saw", "cost Sow"), KNAPSACKS], "No family has a setup cost for Saw"),
        ([ORDERS.replace("2.25", ""), FAMILIES, KNAPSACKS], "row 3, column weight: The weight is missing"),
        ([ORDERS + "A3,Rails\n", FAMILIES, KNAPSACKS], "row 6, column weight: The weight is missing"),
        ([LONG.replace("A2,Rails,Saw", "A2,Rails,")], "row 4, column knapsack: The knapsack is missing"),
        ([LONG, KNAPSACKS.replace("12", "11")], "12 here, but 11 in file2.csv, row 2"),
        ([ORDERS, FAMILIES.replace("100", "-"), KNAPSACKS], "could mean no cost or not allowed"),
        ([FAMILIES, KNAPSACKS], "no table of orders"),
        ([LONG, "rule,family,knapsack\npin,Rails,Drill\n"], '"Drill" is no knapsack'),
    ],
)
def test_gaps_and_contradictions_are_refused(files, cause):
    assert cause in str(refused(*files))


def test_an_empty_setup_cost_for_one_knapsack_bars_the_family_with_a_notice():
    found = reading(ORDERS, FAMILIES.replace(",200", ","), KNAPSACKS)
    assert np.isnan(found.instance.setup_cost).tolist() == [[False, False], [False, True]]
    assert "Façades in Mill 2 is empty" in said(found.notices)


def test_a_setup_cost_typed_once_holds_in_every_knapsack():
    found = reading(LONG.replace(",80,", ",,"))
    assert found.instance.setup_cost[0].tolist() == [100, 100]
    assert "Typed once for Rails" in said(found.notices)


def test_orders_alone_give_a_draft_that_lacks_only_capacities():
    error = refused(ORDERS)
    assert error.problems[0].remedy.options == ("capacity",)
    assert (error.draft.uncapped, error.draft.missing) == (("Saw", "Mill 2"), ("setup_weight", "setup_cost"))
    assert refused(ORDERS.replace("900", "?")).draft is None


@pytest.mark.parametrize("capacity", [[12, 7.5], {"mill 2": "7,5", "Saw": 12}, ["12h", "7:30"]])
def test_capacities_may_be_given_beside_the_file(capacity):
    assert reading(ORDERS, FAMILIES, capacity=capacity).instance == SHOP


def test_given_capacities_make_the_knapsacks_where_the_file_names_none():
    found = reading("order,family,weight,profit\nA,F,1,5\n", capacity=[8, 9])
    assert (found.instance.knapsacks, found.instance.profit.tolist()) == (
        ("Knapsack 1", "Knapsack 2"),
        [[5, 5]],
    )
    assert "taken as zero" in said(found.notices)


def test_a_given_capacity_replaces_the_files_and_must_name_its_knapsack():
    assert reading(LONG, capacity={"Saw": 3}).instance.capacity.tolist() == [3, 7.5]
    assert reading(LONG, capacity=3).instance.capacity.tolist() == [3, 3]
    assert "no knapsack Drill" in str(refused(LONG, capacity={"Drill": 3}))
    assert "3 values for 2 knapsacks" in str(refused(LONG, capacity=[1, 2, 3]))
    assert "is negative" in str(refused(LONG, capacity=[-1]))


def test_extra_columns_come_once_for_each_order():
    found = reading(with_column(LONG, "Customer", "X", "X", "Y", "", "Z", "W", "W"))
    assert bare(found) == SHOP
    assert found.instance.extras == {"Customer": ("X", "Y", "Z", "W")}


def test_read_warns_of_what_it_assumed(tmp_path):
    (tmp_path / "week 12.csv").write_text(ORDERS, "utf-8")
    with pytest.warns(UserWarning, match="taken as zero"):
        assert mkps.read(tmp_path / "week 12.csv", capacity=[12, 7.5]).name == "week 12"


def test_all_lines_is_a_total_only_if_it_is_their_sum():
    assert reading(ORDERS, FAMILIES, KNAPSACKS + "All lines,19.5").instance == SHOP
    assert reading(ORDERS, KNAPSACKS + "All lines,5").instance.knapsacks[-1] == "All lines"


def test_weights_far_above_the_capacities_raise_the_question_of_units():
    found = reading("order,family,weight,profit\nA,F,600,5\nB,F,90,5\nC,F,6,5", KNAPSACKS)
    assert "2 of 3 orders weigh more than any capacity" in said(found.notices)
