"""Whether the rules can all hold, without solving."""

from mkps.errors import RuleConflict
from mkps.model.commitments import as_plain_rules, with_way_out
from mkps.model.instance import Instance
from mkps.wording.findings import finding_of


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
            check_rules(as_plain_rules(instance), clock)
    except RuleConflict as error:
        return finding_of(with_way_out(error, instance))
    return None
