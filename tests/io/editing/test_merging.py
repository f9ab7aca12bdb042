import random

import pandas as pd
import pytest

from mkps.io.editing.merging import NEW_ROW, merge, row_edits

TABLE = pd.DataFrame({"name": pd.Series(list("abcdef"), dtype="string"), "hours": [1, 2, None, 4, 5, 6.0]})


def edited(table, names, seed):
    """Each of these rows is renamed, changed, emptied or deleted, and one is added."""
    draw, table = random.Random(seed), table.copy()
    for name in names:
        row = table.index[table["name"] == name]
        if (cell := draw.choice([("name", name * 2), ("hours", 9.5), ("hours", None), None])) is None:
            table = table.drop(row)
        else:
            table.loc[row, cell[0]] = cell[1]
    added = pd.DataFrame({"name": [f"new {names}"], "hours": [7]}, [NEW_ROW]).astype(table.dtypes.to_dict())
    return pd.concat([table, added])


@pytest.mark.parametrize("seed", range(10))
def test_edits_of_different_rows_merge_as_if_made_one_after_the_other(seed):
    theirs = edited(TABLE, "ace", seed).reset_index(drop=True)
    merged = merge(row_edits(TABLE, edited(TABLE, "bdf", seed + 100), ["name"]), theirs, ["name"])
    pd.testing.assert_frame_equal(merged.table, edited(theirs, "bdf", seed + 100), check_index_type=False)
    assert (merged.overwritten, merged.left_out) == ([], [])


def test_an_edit_of_a_column_that_is_gone_is_left_out_and_can_be_told():
    edits = row_edits(TABLE, TABLE.fillna({"hours": 3.5}), ["name"])
    (lost,) = merge(edits, TABLE.rename(columns={"hours": "hours Saw"}), ["name"]).left_out
    assert lost.describe(["name"]) == "c: hours = 3.5"
