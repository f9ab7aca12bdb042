"""Whether the rules can all hold, without solving."""

from mkps.errors import RuleConflict
from mkps.model.instance import Instance


def rule_clash(instance: Instance, time_limit: float = 2) -> str | None:
    """The rules that cannot all hold, in words. None if they can, or if that is not settled in time.

    Args:
        instance: The data with its rules.
        time_limit: Seconds to look for a clash.
    """
    # These load Numba, which importing mkps must not.
    from mkps.methods.core.clock import Clock
    from mkps.methods.first_plan import check_rules

    try:
        with Clock(time_limit) as clock:
            check_rules(instance, clock)
    except RuleConflict as error:
        return str(error)
    return None
