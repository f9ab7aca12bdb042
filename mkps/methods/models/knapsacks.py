"""The last steps of HM and EHM: with the setups chosen, each knapsack is a 0-1 knapsack problem."""

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.kernels.curves import WEIGHTLESS
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, make_bench, pack
from mkps.methods.models.coefficients import Coefficients
from mkps.methods.models.solutions import RelaxedSolution, pattern_tools
from mkps.model.amounts import Flags, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Plan


def residual_capacities(instance: Instance, setups: Flags) -> Ints:
    """Each knapsack's capacity less the setups in that knapsack."""
    return instance.units.capacity - instance.units.setup_weight_in.sum(axis=0, where=setups)


class Knapsacks:
    """Solves the knapsacks of one run exactly, and remembers the latest answers."""

    def __init__(self, run: Run, data: Coefficients) -> None:
        self.run, self.data, self.instance = run, data, data.instance
        self.tools = pattern_tools(run)
        self._bench = make_bench(len(self.instance.orders), run.clock.signals)
        self._solved: dict[tuple[int, int, bytes], Ints] = {}

    def solve(self, t: int, capacity: int, families: Flags, assignment: Ints, fixed: Flags) -> Ints:
        """The orders of these families that earn most in knapsack ``t`` within ``capacity``.

        Orders that ``assignment`` has in another knapsack are left alone, and ``fixed`` ones that it has here
        are always among them.
        """
        units, data = self.instance.units, self.data
        kept = np.flatnonzero(fixed & (assignment == t))
        if self.tools is not None:
            # The families alone then decide the orders and the capacity. The packer has often solved this
            # knapsack already, and it finds the best order to give each pinned family.
            kind = self.tools.problem.kind_of[t]
            positions = self.tools.packer.pack(kind, np.flatnonzero(families)).positions
            return np.append(kept, self.tools.problem.order_at[kind, positions])
        weight, profit = units.weight_in[:, t], units.profit[:, t]
        room = int(capacity - weight[kept].sum())
        available = ~fixed & ((assignment == t) | (assignment == NOWHERE))
        free = np.flatnonzero(available & families[self.instance.family_of])
        free = free[data.eligible[free, t] & (profit[free] > 0) & (weight[free] <= room)]
        key = t, room, free.tobytes()
        if key not in self._solved:
            if len(self._solved) > 4 * len(data.capacity) + 200:
                del self._solved[next(iter(self._solved))]
            self._solved[key] = free[self._best_subset(weight[free], profit[free] // data.money_step, room)]
        return np.append(kept, self._solved[key])

    def _best_subset(self, weight: Ints, profit: Ints, capacity: int) -> Ints:
        bench, count = self._bench, len(weight)
        ratio = np.where(weight > 0, profit / np.maximum(weight, 1), WEIGHTLESS)
        falling = np.argsort(-ratio, kind="stable")
        bench.weight[:count], bench.profit[:count] = weight[falling], profit[falling]
        bench.ratio[:count] = ratio[falling]
        pack(bench, count, capacity, NO_CUTOFF, 0)
        return falling[bench.chosen[:count]]

    def repair(self, relaxed: RelaxedSolution, assignment: Ints) -> Plan:
        """The plan from an assignment within RP's setups, after each knapsack is solved again with what is left.

        A setup that gets no order or does not earn its cost is closed, unless a rule needs it.
        """
        units, family_of, assignment = self.instance.units, self.instance.family_of, assignment.copy()
        needed = self.data.needs_order.copy()
        needed[family_of[relaxed.fixed], relaxed.preferred[relaxed.fixed]] = True
        for t, families in enumerate(relaxed.setups.T.copy()):
            while True:
                capacity = units.capacity[t] - units.setup_weight_in[families, t].sum()
                orders = self.solve(t, capacity, families, assignment, relaxed.fixed)
                net = -units.setup_cost[:, t]
                np.add.at(net, family_of[orders], units.profit[orders, t])
                optional = families & ~needed[:, t]
                empty = optional & (np.bincount(family_of[orders], minlength=len(families)) == 0)
                losing = np.flatnonzero(optional & (net < 0))
                if empty.any():
                    families[empty] = False
                elif not len(losing):
                    break
                elif self._bench.signals[HALT]:
                    families[losing] = False
                else:  # the worst goes first, as the others may earn their setups with its room
                    families[losing[net[losing].argmin()]] = False
            assignment[assignment == t] = NOWHERE
            assignment[orders] = t
        return Plan(self.instance, assignment)
