"""What if the data or the rules were different?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import Change, apply_changes
from mkps.analysis.estimate import Estimate, best_profit
from mkps.analysis.ties import stay_close
from mkps.instance import Instance
from mkps.result import Result


@dataclass(frozen=True)
class WhatIf:
    before: Result
    after: Result  # its plan's instance has the changes made

    @property
    def gain(self) -> Estimate:
        """What the changes add to the best profit. Negative if they cost."""
        return best_profit(self.after).minus(best_profit(self.before))


def what_if(
    instance: Instance,
    changes: Sequence[Change],
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> WhatIf:
    """The best plan before and after the changes. Raises ``RuleConflict`` if they leave no plan."""
    budget = Budget(time_limit, on_progress, should_stop)
    changed = apply_changes(instance, changes)
    before = budget.baseline(instance, best, left=2)
    after = budget.solve(changed, left=1)
    return WhatIf(before, replace(after, plan=stay_close(after.plan, before.plan)))
