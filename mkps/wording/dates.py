"""Dates and times as a planner says them, whatever the computer's locale."""

from datetime import date, datetime

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def short_day(day: date) -> str:
    """As in "Thu 4 Mar"."""
    return f"{_DAYS[day.weekday()]} {day.day} {_MONTHS[day.month - 1]}"


def short_time(moment: datetime) -> str:
    """As in "Thu 4 Mar 14:30"."""
    return f"{short_day(moment)} {moment.hour:02}:{moment.minute:02}"


def short_date(text: str) -> str:
    """A book's "2027-03-04" or "2027-03-04 14:30" in those words. Any other text stays as it is."""
    try:
        moment = datetime.fromisoformat(text) if text[7:8] == "-" else None
    except ValueError:  # such as 24:00
        moment = None
    if moment is None:
        return text
    return short_time(moment) if ":" in text else short_day(moment)
