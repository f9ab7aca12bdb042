"""From an order book to an instance, and from the instance's orders and knapsacks back to the book."""

from functools import cached_property

import numpy as np

from mkps.book.goal import work_goal
from mkps.book.horizon import Horizon
from mkps.book.lots import split
from mkps.book.model import OrderBook
from mkps.book.not_planned import NOT_PLANNED, not_planned
from mkps.book.routing import Operations
from mkps.errors import InputError, listed
from mkps.model.amounts import Flags, Floats, Ints, row_blocks
from mkps.model.goal import Goal
from mkps.model.instance import Instance, order_keys
from mkps.model.limits import check_size
from mkps.model.origins import NO_DATE, Origins
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Remedy


class Compilation:
    """All that follows from a book's tables, short of the instance's large tables [order, knapsack].

    ``parts`` are the instance's orders, in its order. ``due`` is each part's due period as a step of the horizon,
    or NO_DATE, and ``work`` its shortest run time, or NaN if no machine makes it.
    """

    def __init__(self, book: OrderBook) -> None:
        if not book.orders:
            raise InputError("The order book has no orders.")
        self.book, self.horizon = book, (horizon := Horizon(book))
        check_size(len(horizon.knapsacks), 0, len(book.orders))
        self.operations = operations = Operations(book, horizon.machines)
        check_size(len(horizon.knapsacks), len(operations.families), 0)
        self.families = operations.families
        names = [order.name for order in book.orders]
        by_family = np.argsort(operations.family_of, kind="stable")
        self.parts = parts = split(
            names, operations.quantity, by_family, book.choices.lot, len(horizon.knapsacks)
        )
        self.family_of = operations.family_of[parts.order]

        self.given_due, earliest = horizon.steps_of("due"), horizon.steps_of("earliest")
        self.latest = horizon.steps_of("latest")[parts.order]
        self.due = np.maximum(self.given_due, 0)[parts.order]
        self.earliest = np.where(earliest == NO_DATE, 0, earliest)[parts.order]

        # Knapsacks with the same machine and speed have the same run times, which are worked out once.
        paces, pace_of = np.unique(
            np.column_stack([horizon.machine_of, horizon.speed]), axis=0, return_inverse=True
        )
        self._pace_of = pace_of.ravel()
        self._machine_of_pace = paces[:, 0].astype(int)
        self._speed = paces[:, 1]
        fastest = np.zeros(len(horizon.machines))
        np.maximum.at(fastest, horizon.machine_of, horizon.speed)
        self.work = (
            np.fmin.reduce(operations.run_time / fastest, axis=1)[parts.order] * parts.lots * parts.lot_share
        )

    @property
    def notices(self) -> tuple[str, ...]:
        notices = [*self.horizon.notices, *self.operations.notices]
        choices, orders = self.book.choices, self.book.orders
        if overdue := [orders[j].name for j in np.flatnonzero(self.given_due < 0)]:
            message = (
                f"Overdue at the start, and counted as due in {self.horizon.periods[0]}: {listed(overdue)}."
            )
            notices.append(Finding(message, "overdue"))
        if expired := [orders[j].name for j in np.unique(self.parts.order[self.latest < 0])]:
            message = f"Past their latest date at the start, and so not planned: {listed(expired)}."
            notices.append(Finding(message, "expired"))
        if too_long := self._too_long():
            place = "period" if self.horizon.timeline else "machine"
            message = f"Too long for any {place}, with their setups: {listed(too_long)}."
            step = "Choose a smaller lot." if choices.lot else "They can be made in lots."
            notices.append(Finding(message, "too-long", remedy=Remedy(step, ("lot",))))
        if choices.late and not choices.late_penalty and (self.due != NO_DATE).any():
            message = "Lateness has no penalty, so an order may run late without need."
            notices.append(
                Finding(message, "free-lateness", remedy=Remedy("Give it one.", ("late_penalty",)))
            )
        if self.operations.profit is None:
            notices.append(_goal_notice(self.goal))
        return tuple(notices)

    @cached_property
    def goal(self) -> Goal:
        return Goal() if self.operations.profit is not None else self._without_margins[0]

    def instance(self) -> Instance:
        book, horizon, operations, parts = self.book, self.horizon, self.operations, self.parts
        weight, profit = self._tables()
        setup_time = rounded_up(operations.setup_time)[:, horizon.machine_of]
        orders = [book.orders[j] for j in parts.order.tolist()]
        return Instance(
            name=book.name,
            knapsacks=horizon.knapsacks,
            machines=[horizon.machines[m] for m in horizon.machine_of] if self._has_both() else None,
            periods=[horizon.periods[p] for p in horizon.period_of] if horizon.timeline else None,
            capacity=horizon.capacity,
            families=self.families,
            max_knapsacks=self.max_knapsacks,
            setup_weight=setup_time,
            setup_cost=self._setup_spending
            if operations.profit is None
            else operations.setup_cost[:, horizon.machine_of],
            orders=parts.names,
            family_of=self.family_of,
            weight=weight,
            profit=profit,
            extras={name: [order.extra(at) for order in orders] for at, name in enumerate(book.extra_names)},
            rules=self.rules,
            warnings=self.warnings,
            wording=self._usual_wording() | dict(book.wording),
            book=book,
        )

    @property
    def max_knapsacks(self) -> list[int | None]:
        book, horizon = self.book, self.horizon
        over_time = horizon.timeline and (self._has_both() or (self.due != NO_DATE).any())
        usual = book.choices.max_knapsacks or ("any" if over_time else 1)
        own = {family.name: family.max_knapsacks for family in book.families}
        limits = [own.get(family) or usual for family in self.families]
        return [None if limit == "any" else int(limit) for limit in limits]

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = [*self.book.warnings, *not_planned(self.book, self.horizon)]
        if not self.book.goal.exact:
            message = f"Work is counted in steps of {float(self.goal.step):g}, since finer ones are too many to add."
            warnings.append(Finding(message, NOT_PLANNED))
        return tuple(warnings)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The book's rules, with one for each lot of an order, and then those that "accept all" stands for."""
        rules = self.for_parts(self.book.rules)
        if self.book.choices.accept_all:
            rejected = {(rule.family, rule.order) for rule in rules if rule.kind == "reject"}
            rules += [Rule("accept", key[0], order=key[1]) for key in self._positions if key not in rejected]
        return tuple(dict.fromkeys(rules))

    def for_parts(self, rules: tuple[Rule, ...]) -> list[Rule]:
        """The rules, with each that names an order in lots replaced by one for each of its parts."""
        if self.book.choices.lot is None or not rules:
            return list(rules)
        parts_of: dict[tuple[str, str | None], list[str]] = {}
        for (family, name), j in zip(self._positions, self.parts.order.tolist(), strict=False):
            parts_of.setdefault((family, self.book.orders[j].name), []).append(name)
        return [
            Rule(rule.kind, rule.family, rule.knapsack, name)
            for rule in rules
            for name in parts_of.get((rule.family, rule.order), [rule.order])
        ]

    def fill_in(self, orders: Origins) -> None:
        """Gives the orders of an instance that came from this book what the book says of them."""
        part = self.parts_in(orders.instance)
        known, part = part >= 0, part[part >= 0]
        orders.row[known] = rows = self.parts.order[part]
        orders.whole = np.cumsum((np.diff(orders.row, prepend=-1) != 0) | ~known) - 1
        for j, row in zip(np.flatnonzero(known).tolist(), rows.tolist(), strict=True):
            orders.names[j] = self.book.orders[row].name
        orders.quantity[known], orders.due[known] = self.parts.quantity[part], self.due[part]
        orders.earliest[known], orders.step = self.earliest[part], self.steps_in(orders.instance)
        orders.overdue[known] = np.maximum(-self.given_due[rows], 0)
        orders.has_machine[known] = ~np.isnan(self.work[part])
        orders.work[known] = np.nan_to_num(self.work[part])

    def parts_in(self, instance: Instance) -> Ints:
        """The position in ``parts`` of each order of an instance that came from this book, or -1 for a new one."""
        if instance.orders == self.parts.names and instance.families == self.families:
            return np.arange(len(instance.orders))
        return np.array([self._positions.get(key, -1) for key in order_keys(instance)], np.int64)

    def steps_in(self, instance: Instance) -> Ints:
        """The step of each knapsack's period, or 0 for one that the book does not have."""
        step = dict(zip(self.horizon.periods, self.horizon.step.tolist(), strict=True))
        return np.array(
            [step.get(period, 0) for period in instance.periods or [""] * len(instance.knapsacks)]
        )

    @cached_property
    def _positions(self) -> dict[tuple[str, str], int]:
        families = (self.families[i] for i in self.family_of.tolist())
        return {key: at for at, key in enumerate(zip(families, self.parts.names, strict=True))}

    def _too_long(self) -> list[str]:
        """The orders of which not even one lot fits in a knapsack by itself."""
        largest = np.zeros(len(self._speed))
        np.maximum.at(largest, self._pace_of, self.horizon.capacity)
        room = largest - self.operations.setup_time[:, self._machine_of_pace]
        fits = np.isnan(self.work)  # no machine makes these, which is said elsewhere
        for rows in row_blocks(len(fits), len(largest)):
            fits[rows] |= (self._run_times(rows) <= room[self.family_of[rows]] + 1e-9).any(axis=1)
        # The first part of an order holds one full lot, and only the rest of the order can be smaller.
        orders, first = np.unique(self.parts.order, return_index=True)
        return [self.book.orders[j].name for j in orders[~fits[first]]]

    def _has_both(self) -> bool:
        return self.horizon.timeline is not None and self.horizon.machines != ("",)

    def _usual_wording(self) -> dict[str, str]:
        book, timeline, wording = self.book, self.horizon.timeline, {}
        if timeline or book.routing or book.shifts:
            wording["weight_unit"] = "hours"
        if timeline and timeline.length:
            wording["period"] = timeline.length
        if {order.product for order in book.orders} >= set(self.families):
            wording["family"] = "product"
        return wording

    def _tables(self) -> tuple[Floats, Floats]:
        """The weights and profits [part, knapsack]. The profit is NaN in a period that is too early or too late."""
        horizon, parts, operations = self.horizon, self.parts, self.operations
        is_open, lost = self._timing
        weight, profit = np.empty((2, len(parts.names), len(horizon.knapsacks)))
        if operations.profit is None:
            _, earned, spent = self._without_margins
        else:
            margin, cost = parts.shares_of(operations.profit), parts.shares_of(operations.cost)
            is_reduced = lost.any() or cost.any()
        for rows in row_blocks(*weight.shape):
            weight[rows] = self._run_times(rows)[:, self._pace_of]
            if operations.profit is None:
                value = earned[rows][:, horizon.period_of] - spent[rows][:, self._pace_of]
            else:
                value = margin[rows][:, horizon.machine_of]
                if is_reduced:
                    value -= (
                        np.abs(value) * lost[rows][:, horizon.period_of] + cost[rows][:, horizon.machine_of]
                    )
                    value = value.round(6)
            profit[rows] = np.where(is_open[rows][:, horizon.period_of], value, np.nan)
        return weight, profit

    def _run_times(self, rows: slice) -> Floats:
        """[part, pace] run times. Each lot is rounded by itself, so that it does not matter which share a part."""
        parts = self.parts
        whole = self.operations.run_time[parts.order[rows]][:, self._machine_of_pace] / self._speed
        times = rounded_up(whole * parts.lot_share[rows, None])
        return times if self.book.choices.lot is None else (times * parts.lots[rows, None]).round(6)

    @cached_property
    def _timing(self) -> tuple[Flags, Floats]:
        """[part, period] whether it may run then, and the share of its profit that it loses then."""
        choices, step = self.book.choices, self.horizon.step
        late = np.where(self.due[:, None] == NO_DATE, 0, step - self.due[:, None])
        is_open = (late <= choices.late) & (step >= self.earliest[:, None]) & (step <= self.latest[:, None])
        if choices.early is not None:
            is_open &= -late <= choices.early
        lost = np.where(late > 0, late * choices.late_penalty, -late * choices.early_penalty)
        return is_open, np.where(is_open, lost, 0)

    @cached_property
    def _has_costs(self) -> bool:
        return bool((self.operations.cost > 0).any() or (self.operations.setup_cost > 0).any())

    @cached_property
    def _has_two_levels(self) -> bool:
        """Whether plans can differ in work. They cannot if every order must be placed and no penalty applies."""
        return not self.book.choices.accept_all or bool(self._timing[1].any())

    @property
    def _setup_spending(self) -> Floats:
        spent = self.operations.setup_cost if self._has_costs else rounded_up(self.operations.setup_time)
        return (spent.round(4) if self._has_two_levels else spent)[:, self.horizon.machine_of]

    @cached_property
    def _without_margins(self) -> tuple[Goal, Floats, Floats]:
        """The goal, what each part earns [part, period], and what it spends [part, pace]."""
        lost, times = self._timing[1], self._run_times(slice(None))
        spent = (
            self.parts.shares_of(self.operations.cost)[:, self._machine_of_pace] if self._has_costs else times
        )
        spent = np.where(np.isnan(times), np.nan, spent)
        if not self._has_two_levels:
            goal = Goal("cost", "cost") if self._has_costs else Goal("time", "time")
            return goal, np.zeros(lost.shape), spent
        if not self._has_costs:
            # Between plans with the same work, the time above the shortest decides, and it is the smaller number.
            # Where penalties make equal counts of unequal work, all the time has to be counted.
            spent = times if lost.any() else times - np.fmin.reduce(times, axis=1)[:, None]
        spent = np.nan_to_num(spent).round(4)
        goal, earned = work_goal(
            np.nan_to_num(self.work)[:, None] * (1 - lost),
            "cost" if self._has_costs else "time",
            spent,
            np.nan_to_num(self._setup_spending),
            np.bincount(self.family_of, minlength=len(self.families)),
        )
        return goal, earned, spent


def _goal_notice(goal: Goal) -> Finding:
    if goal.kind == "work":
        aim = "the most work, and then to " + (
            "pay the least" if goal.spends == "cost" else "use the least time"
        )
    else:
        aim = "every order " + ("at the least cost" if goal.kind == "cost" else "in the least time")
    lacking = "profits or costs" if goal.kind == "time" else "profits"
    return Finding(f"There are no {lacking}, so a plan's goal is to place {aim}.", "goal")


def rounded_up(times: Floats) -> Floats:
    """A time with up to six decimals stays. Any other is rounded up to four, or to six if it is below 0.1."""
    millionths = times * 1e6
    nearest = np.rint(millionths)
    exact = np.abs(millionths - nearest) <= 4e-15 * millionths
    return (
        np.where(exact, nearest, np.where(times < 0.1, np.ceil(millionths), np.ceil(times * 1e4) * 100)) / 1e6
    )
