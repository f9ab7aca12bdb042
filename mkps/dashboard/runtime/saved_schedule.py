"""A schedule as a workspace keeps it: by the names of its orders, and verified again before it is shown."""

import json
import uuid
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from mkps.errors import InputError
from mkps.model.instance import Instance
from mkps.scheduling.earlier import Earlier, Entry, earlier_of
from mkps.scheduling.problem import Score
from mkps.scheduling.result import ScheduleResult, unproved
from mkps.scheduling.schedule import Schedule, sequences_by_name
from mkps.scheduling.shop import Leeway, Shop
from mkps.wording.findings import from_document, to_document


@dataclass(frozen=True, eq=False)
class SavedSchedule:
    """``step`` names what made it, as in "the move of SO-1", and ``before`` is the data from before that step."""

    instance: Instance
    content: bytes
    step: str
    before: Instance
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @cached_property
    def earlier(self) -> Earlier:
        """What can be carried on from, whatever has become of the data."""
        stored = json.loads(self.content)
        entries = (
            Entry(m, family, name, datetime.fromisoformat(at)) for m, family, name, at in stored["orders"]
        )
        return Earlier(tuple(entries), tuple(map(tuple, stored["overtime"])), stored["now"])

    @cached_property
    def result(self) -> ScheduleResult | None:
        """None if it is no longer a schedule of its data, as may be after an upgrade."""
        assert self.instance.book
        stored, earlier = json.loads(self.content), self.earlier
        try:
            shop = Shop(self.instance.book, Leeway(*stored["leeway"]))
            orders = (entry[:3] for entry in earlier.entries)
            schedule = Schedule(shop, sequences_by_name(shop, orders, earlier.overtime))
        except InputError:
            return None
        if schedule.timing.score != Score(*stored["score"]):  # the bound was counted in another way
            return unproved(schedule)
        remarks = tuple(map(from_document, stored["remarks"]))
        return ScheduleResult(
            schedule, Score(*stored["bound"]), stored["stopped_by"], stored["seconds"], remarks=remarks
        )

    def is_for(self, instance: Instance) -> bool:
        return self.instance is instance or self.instance.book == instance.book

    def with_result(self, result: ScheduleResult) -> "SavedSchedule":
        saved = replace(self, content=_packed(result))
        vars(saved)["result"] = result  # it is verified, and may hold a better schedule, which is not stored
        return saved

    def again(self, step: str, before: Instance) -> "SavedSchedule":
        """The same schedule as a further step."""
        return SavedSchedule(self.instance, self.content, step, before)


def saved_schedule(result: ScheduleResult, step: str, before: Instance) -> SavedSchedule:
    book = result.schedule.shop.book
    instance = before if book == before.book else book.replace(name=before.name).compile()
    return SavedSchedule(instance, b"", step, before).with_result(result)


def _packed(result: ScheduleResult) -> bytes:
    schedule, earlier = result.schedule, earlier_of(result.schedule)
    stored = {
        "orders": [(*entry[:3], str(entry.start)) for entry in earlier.entries],
        "overtime": earlier.overtime,
        "now": earlier.now,
        "leeway": schedule.shop.leeway,
        "score": list(map(int, schedule.timing.score)),
        "bound": list(map(int, result.bound)),
        "stopped_by": result.stopped_by,
        "seconds": result.seconds,
        "remarks": list(map(to_document, result.remarks)),
    }
    return json.dumps(stored).encode()
