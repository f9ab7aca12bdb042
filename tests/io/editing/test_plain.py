import numpy as np
import pytest

from mkps import Rule
from mkps.io.editing.source import from_frames, to_frames
from mkps.io.read.findings import ReadError
from tests.io.shop import SHOP, said

RULED = SHOP.replace(rules=[Rule("pin", "Rails", knapsack="Saw"), Rule("accept", "Façades", order="007")])


def test_renaming_keeps_the_data_and_the_rules():
    tables = to_frames(RULED)
    tables["knapsacks"].loc[0, "knapsack"], tables["families"].loc[0, "family"] = "Band saw", "Tracks"
    tables["orders"].loc[2, "order"] = "008"
    assert from_frames(tables, RULED).instance == SHOP.replace(
        knapsacks=["Band saw", "Mill 2"],
        families=["Tracks", "Façades"],
        orders=["A1", "A2", "008", "NA"],
        rules=[Rule("pin", "Tracks", knapsack="Band saw"), Rule("accept", "Façades", order="008")],
    )


def test_deleting_drops_the_rules_about_it_with_a_notice():
    tables = to_frames(RULED)
    found = from_frames(
        tables | {"knapsacks": tables["knapsacks"].drop(0), "orders": tables["orders"].drop(2)}, RULED
    )
    assert np.array_equal(found.instance.profit[:, 0], [1100, np.nan, 400], equal_nan=True)
    assert (found.instance.rules, len(found.notices)) == ((), 2)


def test_new_rows_get_what_they_lack_with_a_notice():
    tables = to_frames(SHOP)
    tables["knapsacks"].loc[2] = ["Drill", 5]
    tables["orders"].loc[4] = ["B1", "Bolts", 1, 10, 20]
    tables["orders"].loc[5] = ["B2", " rails", 1, 10, 20]
    tables["orders"].loc[6] = [None, None, np.nan, np.nan, np.nan]
    found = from_frames(tables, SHOP)
    assert found.instance.families == ("Rails", "Façades", "Bolts")
    assert found.instance.profit[-1].tolist() == [10, 20, 10]
    assert "Drill is new" in said(found.notices)
    assert "no setup yet: Bolts" in said(found.notices)


def test_faults_come_together_with_their_rows_names():
    tables = to_frames(SHOP)
    tables["knapsacks"].loc[0, "capacity"] = np.nan
    tables["orders"].loc[1, "weight"], tables["orders"].loc[3, "order"] = -1, "007"
    with pytest.raises(ReadError) as caught:
        from_frames(tables | {"families": tables["families"].drop(0)}, SHOP)
    for words in (
        "Knapsack Saw. The capacity is missing",
        "Order A2. This cannot be negative",
        "more than once",
        "family was deleted",
    ):
        assert words in str(caught.value)


def test_the_wider_model_is_edited_and_a_place_rule_follows_both_its_names():
    wide = SHOP.replace(
        weight=[[1, 2]] * 4,
        setup_weight=[[1, 3], [2, 2]],
        max_knapsacks=[None, 1],
        machines=["M", "M"],
        periods=["1", "2"],
        warnings=["Tools are shared."],
        rules=[Rule("place", "Rails", "Saw", "A1")],
    )
    tables = to_frames(wide)
    assert from_frames(tables, wide).instance == wide
    tables["orders"].loc[0, ["order", "weight Mill 2"]] = ["B1", 5]
    tables["knapsacks"].loc[0, "knapsack"], tables["families"].loc[1, "max_knapsacks"] = "Band saw", "2"
    edited = from_frames(tables, wide).instance
    assert (edited.weight[0].tolist(), edited.max_knapsacks) == ([1, 5], (None, 2))
    assert (edited.periods, edited.warnings) == (wide.periods, wide.warnings)
    assert edited.rules == (Rule("place", "Rails", "Band saw", "B1"),)
