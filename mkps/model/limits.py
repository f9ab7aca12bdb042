"""The largest instance mkps takes. Readers and the generator check these before they allocate."""

from mkps.errors import InputError

MAX_KNAPSACKS = 1_000
MAX_FAMILIES = 100_000
MAX_ORDERS = 1_000_000
MAX_PAIRS = 20_000_000  # orders x knapsacks
MAX_SETUPS = 2_000_000  # families x knapsacks
MAX_CALENDAR = 500_000  # machines x periods in a calendar, of which a stretch is planned
MAX_VALUE = 1e15
MAX_DECIMALS = 9


def check_size(knapsacks: int, families: int, orders: int) -> None:
    """Refuse counts above the limits."""
    for what, count, limit in (
        ("knapsacks", knapsacks, MAX_KNAPSACKS),
        ("families", families, MAX_FAMILIES),
        ("orders", orders, MAX_ORDERS),
        ("orders x knapsacks", orders * knapsacks, MAX_PAIRS),
        ("families x knapsacks", families * knapsacks, MAX_SETUPS),
    ):
        if count > limit:
            raise InputError(f"Too many {what}: {count:,}, and the limit is {limit:,}.")


def check_calendar_size(machines: int, periods: int) -> None:
    check_size(machines, 0, 0)
    if (cells := max(machines, 1) * periods) > MAX_CALENDAR:
        raise InputError(
            f"The calendar has too many machines x periods: {cells:,}, and the limit is {MAX_CALENDAR:,}."
        )
