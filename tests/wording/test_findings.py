import json
import pickle

from mkps import InputError
from mkps.wording.findings import Finding, Place, Remedy, as_flag, finding_of, worded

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
