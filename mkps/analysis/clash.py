"""Whether the rules can all hold, without solving."""

from mkps.errors import InputError, RuleConflict
from mkps.instance import Instance
from mkps.methods.core.clock import Clock
from mkps.methods.core.feasibility import required_setups


def rule_clash(instance: Instance, time_limit: float = 2) -> str | None:
    """The rules that cannot all hold, in words. None if they can, or if that is not settled in time."""
    try:
        with Clock(time_limit) as clock:
            required_setups(instance, clock)
    except InputError as error:
        return str(error) if isinstance(error, RuleConflict) else None
    return None
