import json
import pickle

from mkps import InputError
from mkps.wording.findings import (
    Finding,
    Place,
    Remedy,
    as_flag,
    finding_of,
    from_document,
    to_document,
    worded,
)

NO_ROOM = Finding(
    "SO-1 (--x) has no room.",
    "no room",
    Place("orders.csv", row=3),
    Remedy("Allow lateness.", ("late_penalty",)),
)


def test_a_finding_is_a_plain_sentence_in_a_file():
    assert json.dumps(NO_ROOM) == '"orders.csv, row 3: SO-1 (--x) has no room. Allow lateness."'


def test_each_front_end_names_the_options_its_own_way():
    assert worded(NO_ROOM, as_flag).endswith("SO-1 (--x) has no room. Allow lateness (--late-penalty).")
    assert worded(NO_ROOM, lambda _: "") == NO_ROOM
    assert worded("Only text.", as_flag) == "Only text."


def test_an_error_keeps_its_finding_on_the_way_from_a_worker():
    error = pickle.loads(pickle.dumps(InputError(NO_ROOM)))
    assert str(error) == NO_ROOM
    assert (finding_of(error).kind, finding_of(error).place.row) == ("no room", 3)


def test_warnings_that_a_release_stored_lose_their_flags():
    cause = "Due and earliest dates (column --x) are not respected, because the capacities have no periods."
    step = "Give a calendar with periods, or their number and start"
    warning = from_document(stored := f"{cause} {step} (--periods, --start).")
    assert warning == f"{cause} {step}."
    assert worded(from_document(to_document(warning)), as_flag) == stored
    assert from_document("Not respected: --period day, since the calendar has a period for each week.") == (
        "Not respected: a period for each day, since the calendar has one for each week."
    )
    assert from_document(cause) == cause
