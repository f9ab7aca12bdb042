import io
import pickle
from decimal import Decimal

import pandas as pd
import pytest

import mkps
from mkps.io.read.findings import ReadError
from mkps.io.read.load import load
from tests.io.shop import FAMILIES, KNAPSACKS, LONG, ORDERS, SHOP, refused


def frame(text):
    return pd.read_csv(io.StringIO(text), dtype={"order": str}, keep_default_na=False, na_values=[""])


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.convert_dtypes(),
        lambda table: table.set_index(["order", "family"]),
        lambda table: table.set_index("order", drop=False),
        lambda table: table.set_axis([9, 4, 7, 1]),
        lambda table: table.astype({"family": "category", "weight": "float32"}),
        lambda table: table.assign(weight=[Decimal(str(value)) for value in table.weight]),
        lambda table: table.assign(weight=pd.to_timedelta(table.weight, unit="h")),
        lambda table: table.set_index(["order", "family"]).set_axis(
            pd.MultiIndex.from_tuples([("weight", ""), ("profit", "Saw"), ("profit", "Mill 2")]), axis=1
        ),
    ],
)
def test_data_frames_read_as_their_files_do(change):
    assert load([change(frame(ORDERS)), frame(FAMILIES), frame(KNAPSACKS)]).instance == SHOP


def test_paths_open_files_and_frames_may_be_mixed(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, "utf-8")
    with (tmp_path / "orders.csv").open("rb") as orders:
        instance = mkps.read(orders, io.StringIO(FAMILIES), frame(KNAPSACKS))
    assert (instance, instance.name) == (SHOP, "orders")


def test_an_error_in_a_frame_names_the_table_row_and_column():
    with pytest.raises(ReadError, match='table 1, row 4, column weight: "-2" is negative'):
        mkps.read(frame(LONG.replace("2.25", "-2")))


@pytest.mark.parametrize("source", [{"order": ["A"]}, 7, b"order,weight", pd.Series([1])])
def test_what_is_no_table_is_refused_by_its_type(source):
    with pytest.raises(ReadError, match=f"type {type(source).__name__} cannot be read"):
        mkps.read(source)


def test_a_closed_file_is_refused():
    file = io.StringIO(LONG)
    file.close()
    with pytest.raises(ReadError, match="closed file"):
        mkps.read(file)


def test_an_error_survives_pickling_and_tells_questions_from_other_problems():
    error = pickle.loads(pickle.dumps(refused("order;family;weight;profit;capacity\nA;F;-1;1,234;9")))
    assert (len(error.problems), len(error.questions)) == (2, 1)
    assert [problem.place.column for problem in error.other_problems] == ["weight"]
