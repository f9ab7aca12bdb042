"""Every feasible plan of a tiny instance, for questions that the best profit alone does not settle."""

import itertools

import numpy as np

from mkps.plan import NOWHERE, Plan, violations


def all_plans(instance):
    def ways(family):
        count = len(instance.orders_of(family))
        places = range(len(instance.knapsacks))
        return sorted({way for t in places for way in itertools.product([NOWHERE, t], repeat=count)})

    choices = itertools.product(*map(ways, range(len(instance.families))))
    assignments = (np.array(sum(choice, ()), np.int64) for choice in choices)
    return [Plan(instance, assignment) for assignment in assignments if not violations(instance, assignment)]
