"""Select the most profitable items that the cuts allow, try to pack them, and cut them off if that fails.

The first selection that is packed is optimal, once all the better ones are refuted. This is a Benders
decomposition, after Dell'Amico, Delorme, Iori and Martello (European Journal of Operational Research 274, 2019).
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.kernels.knapsack import NO_CUTOFF, make_bench, pack
from mkps.methods.patterns.decomposition.bin_packing import BinPacker
from mkps.methods.patterns.decomposition.items import Cut, ItemsAndBins
from mkps.methods.patterns.decomposition.listing import list_all
from mkps.methods.patterns.decomposition.packing_lp import PackingLp
from mkps.methods.patterns.decomposition.selection import Selector
from mkps.methods.patterns.resumable import Resumable
from mkps.methods.patterns.surrogate import fill_by_subset_sums
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.evaluation import NOWHERE

_LARGEST_LP = 2_000  # items and bins
_WORK_PER_TURN = 100_000_000  # on one selection
_MOST_CUTS = 2_000
_MOST_ATTEMPTS = 10  # at a time, since each holds its search in memory
_FIRST_MARGIN, _MARGINS_TRIED = 2e-4, 12


class PackingAttempt(NamedTuple):
    """A selection whose packing is under way."""

    profit: int
    items: Flags
    packing: Resumable


class SelectAndPack:
    """The decomposition for one run. It reports its plans and bounds to the run."""

    _lp: PackingLp
    _packer: BinPacker

    def __init__(self, tools: PatternTools, data: ItemsAndBins) -> None:
        self._tools, self._run, self._data = tools, tools.run, data
        self._attempts: list[PackingAttempt] = []  # the undecided ones that would beat the run's plan
        self._refuted: list[Ints] = []  # the weights of each selection that cannot be packed
        self._cuts: list[Cut] = []

    def steps(self) -> Iterator[None]:
        """Yield after each small piece of work. It ends when it can do no more for the plan or the bound.

        Three tasks share the work: new selections, those that are still undecided, and selections with room to spare,
        which are easy to pack and give a good plan meanwhile.
        """
        run, data = self._run, self._data
        capacity = int(data.usable_capacity().sum())
        self._cuts.append(Cut(data.weight.astype(float), float(capacity)))
        self._try_surrogate(capacity)
        yield
        if len(data.weight) + len(data.capacity) > _LARGEST_LP or data.required.all():
            return
        self._lp = PackingLp(data)
        if (relaxed := (yield from self._lp.solve())) is None:
            return
        self._cuts.append(relaxed.cut)
        self._packer = BinPacker(data, self._lp, self._cuts)
        selector = Selector(data, self._cuts, relaxed.selected, run.bound)
        new, undecided, roomy = (
            Resumable(steps, run.clock)
            for steps in (self._try_best(selector), self._go_on(), self._try_roomy(relaxed.selected))
        )
        roomy.work = _WORK_PER_TURN
        while self._attempts or not new.done:
            if not self._attempts:  # a task that has nothing to do must not save up work
                undecided.work, waiting = new.work, [new, roomy]
            elif len(self._attempts) >= _MOST_ATTEMPTS:
                new.work, waiting = undecided.work, [roomy, undecided]
            else:
                waiting = [new, roomy, undecided]
            min((task for task in waiting if not task.done), key=lambda task: task.work).step()
            self._attempts = [attempt for attempt in self._attempts if attempt.profit > run.profit]
            run.record_bound(max([selector.bound, *(attempt.profit for attempt in self._attempts)]))
            yield

    def _try_best(self, selector: Selector) -> Iterator[None]:
        while (items := (yield from self._next_selection(selector))) is not None:
            yield from self._advance(self._begin(items))

    def _try_roomy(self, guide: Floats) -> Iterator[None]:
        """Try selections that leave a share of the capacity unused: more after a failure, less after a success."""
        run, margin = self._run, _FIRST_MARGIN
        for _ in range(_MARGINS_TRIED):
            profit, selector = run.profit, Selector(self._data, self._cuts, guide, run.bound, margin)
            if (items := (yield from self._next_selection(selector))) is not None:
                yield from self._advance(self._begin(items), 2 * _WORK_PER_TURN)
            margin *= 0.6 if items is None or run.profit > profit else 1.6

    def _go_on(self) -> Iterator[None]:
        """Go on with the undecided selections, and longest with the most profitable."""
        while True:
            profits = sorted({attempt.profit for attempt in self._attempts}, reverse=True)
            yield from self._advance(
                min(self._attempts, key=lambda a: a.packing.work * (1 + profits.index(a.profit)))
            )
            yield

    def _next_selection(self, selector: Selector) -> Generator[None, None, Flags | None]:
        """The selector's best selection that beats the run's plan, once the LP has found no cut against it."""
        while (
            len(selector) < _MOST_CUTS
            and (items := (yield from selector.best(self._run.profit + 1))) is not None
        ):
            if not self._is_dominated(items):
                # The tasks share the LP, so none of them may pause within it.
                lp = Resumable(self._lp.solve(items), self._run.clock)
                while not lp.done:
                    lp.step()
                if lp.answer is None or lp.answer.cut.value @ items <= lp.answer.cut.most + 1e-4:
                    selector.forbid(items)
                    return items
                self._cuts.append(lp.answer.cut)
            else:
                selector.forbid(items)
            yield
        return None

    def _begin(self, items: Flags) -> PackingAttempt:
        """The attempt to pack these items, which is new unless another task has begun it."""
        for attempt in self._attempts:
            if np.array_equal(attempt.items, items):
                return attempt
        attempt = PackingAttempt(
            int(self._data.profit @ items), items, Resumable(self._packer.pack(items), self._run.clock)
        )
        self._attempts.append(attempt)
        return attempt

    def _try_surrogate(self, capacity: int) -> None:
        """Select for all the capacity in one knapsack. With many items to a bin, that can be packed as a rule."""
        run, data = self._run, self._data
        sure, ratio = np.flatnonzero(data.required), data.profit / np.maximum(data.weight, 1e-30)
        free = np.flatnonzero(~data.required)[::-1]  # among equal ratios, the light items pack best
        free = free[np.argsort(-ratio[free], kind="stable")]
        bench = make_bench(len(free), run.clock.signals)
        bench.weight[:], bench.profit[:], bench.ratio[:] = data.weight[free], data.profit[free], ratio[free]
        upper = pack(bench, len(free), capacity - int(data.weight[sure].sum()), NO_CUTOFF, 0)[1]
        run.record_bound(upper + int(data.profit[sure].sum()))
        load, selected = np.zeros(self._tools.problem.families, np.int64), np.r_[sure, free[bench.chosen]]
        load[data.family] = data.weight
        for home in fill_by_subset_sums(self._tools, data.family[selected], load):
            if data.profit[home[data.family] != NOWHERE].sum() > run.profit:
                self._tools.pack_and_keep(home)

    def _advance(self, attempt: PackingAttempt, work: int = _WORK_PER_TURN) -> Iterator[None]:
        """Go on packing for about this much work."""
        packing, limit = attempt.packing, attempt.packing.work + work
        while packing.work < limit and attempt.profit > self._run.profit and not packing.done:
            packing.step()
            if packing.done and packing.answer is not None:
                self._keep(packing.answer)
            elif packing.done:
                self._refuted.append(self._data.weight[attempt.items])
                self._attempts = [other for other in self._attempts if other is not attempt]
            yield

    def _is_dominated(self, items: Flags) -> bool:
        """Whether these items include, one for one, items as heavy as those of a selection that was refuted."""
        weight = self._data.weight[items]
        return any(
            len(weight) >= len(other) and (weight[: len(other)] >= other).all() for other in self._refuted
        )

    def _keep(self, packing: Flags) -> None:
        data, home = self._data, np.full(self._tools.problem.families, NOWHERE)
        items, bins = np.split(packing, [len(data.weight)], axis=1)
        fillings, packed = np.nonzero(items)
        home[data.family[packed]] = data.knapsack[bins.argmax(axis=1)[fillings]]
        self._tools.pack_and_keep(home)


def warm_up(clock: Clock) -> None:
    """Call every kernel of the decomposition once."""
    sizes = np.array([2, 1])
    data = ItemsAndBins(sizes, sizes, np.zeros(2, bool), np.arange(2), sizes, np.arange(2), clock)
    list(PackingLp(data).solve())
    list(Selector(data, [Cut(sizes.astype(float), 3.0)] * 2, np.ones(2), 3).best(1))
    list_all(data, np.ones(4, bool), [], 10)
