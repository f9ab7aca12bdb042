"""The format mkps-schedule, version 1. docs/schedule.md describes the keys."""

from collections.abc import Mapping
from typing import Any

from mkps.io.json_text import dump, list_text, object_text
from mkps.io.write.schedule_tables import commitments_in
from mkps.model.result import verdict_figures
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import COLUMNS

FORMAT = "mkps-schedule"


def schedule_document(result: ScheduleResult) -> dict[str, Any]:
    schedule = result.schedule
    shop = schedule.shop
    commitments, promises = commitments_in(shop)
    further: dict[str, Mapping[int, str]] = {
        "cause": schedule.late_causes,
        "commitment": commitments,
        "promised": promises,
    }
    document = {
        "format": FORMAT,
        "version": 1,
        **verdict_figures(result),
        "levels": [level._asdict() for level in result.levels],
        "seconds": result.seconds,
        "warnings": list(result.warnings),
        "notices": list(result.notices),
        "now": shop.book.choices.now or None,
        "frozen_until": shop.book.choices.frozen_until or None,
        "set_up_for": {row.name: row.set_up_for for row in shop.book.machines if row.set_up_for},
        "schedule": [
            dict(zip(COLUMNS, row, strict=False), due=row.due or None)
            | {key: cells[row.position] for key, cells in further.items() if cells.get(row.position)}
            for row in schedule
        ],
        "overtime": [shift._asdict() for shift in schedule.overtime],
        "rejected": [
            {"family": row.family, "order": row.order, "reason": row.reason} for row in schedule.rejected
        ],
        "from_stock": [{"family": family, "order": order} for family, order in schedule.from_stock],
    }
    if result.best is not None:
        document |= {"price": result.price(), "best": schedule_document(result.best)}
    return document


def schedule_to_json(result: ScheduleResult, **more: Any) -> str:
    """One line for each order. ``more`` are further keys."""
    return _lines(schedule_document(result) | more, "") + "\n"


def _lines(document: dict[str, Any], indent: str) -> str:
    members = {}
    for key, value in document.items():
        if key == "best":
            members[key] = _lines(value, f"{indent} ")
        else:
            members[key] = list_text(map(dump, value), indent) if isinstance(value, list) else dump(value)
    return object_text(members, indent)
