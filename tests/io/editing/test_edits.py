import pandas as pd

from mkps.io.editing.edits import NEW_ROW, RowEdit, apply_edits, logged, rows_of, undone


def row(name, capacity):
    return {"knapsack": name, "capacity": capacity}


def tables(*rows):
    return {
        "knapsacks": pd.DataFrame([row(*cells) for cells in rows]).astype(
            {"knapsack": "string", "capacity": float}
        )
    }


def edit(before, after):
    return RowEdit("knapsacks", before and row(*before), after and row(*after))


def test_edits_are_made_in_turn_and_rows_keep_their_origin():
    edits = [
        edit(("a", 1), ("z", 1)),
        edit(("z", 1), ("z", None)),
        edit(("b", 2), None),
        edit(None, ("c", 9)),
    ]
    applied = apply_edits(edits, tables(("b", 2), ("c", 3), ("a", 1)))
    table = applied.tables["knapsacks"]
    assert (rows_of(table), list(table.index)) == (
        [row("c", 3), row("z", None), row("c", 9)],
        [1, 2, NEW_ROW],
    )
    assert (applied.overwritten, applied.left_out) == ([], [])


def test_edits_that_meet_other_changes_are_told():
    clash, gone = edit(("a", 1), ("a", 3.5)), edit(("b", 2), ("b", 4))
    applied = apply_edits([clash, gone], tables(("a", 7)))
    assert (applied.overwritten, applied.left_out) == ([clash], [gone])
    assert str(clash) == "Knapsacks, a: capacity = 3.5"


def test_the_log_has_one_edit_for_each_row_and_none_for_one_that_was_changed_back():
    edits = [
        edit(("a", 1), ("a", 2)),
        edit(None, ("n", 1)),
        edit(("n", 1), ("m", 5)),
        edit(("a", 2), ("a", 1)),
    ]
    assert logged([], edits) == [edit(None, ("m", 5))]


def test_only_edits_that_held_and_are_contradicted_are_undone():
    log = [edit((name, 1), (name, 2)) for name in ("lost", "agreed", "gone", "taken back")]
    log += [edit(None, ("added", 5)), edit(("deleted", 1), None)]
    old = tables(("lost", 2), ("agreed", 2), ("gone", 2), ("taken back", 1), ("added", 5))
    new = tables(("lost", 3), ("agreed", 2), ("taken back", 1), ("deleted", 1))
    assert undone(log, old, new) == [edit(("lost", 3), ("lost", 2)), *log[-2:]]


def test_an_edit_names_its_table_in_words():
    assert str(RowEdit("fixed_orders", {"order": "A1"}, None)) == "Fixed orders, A1: deleted"
