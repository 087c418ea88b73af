"""A proven upper bound on the optimum, kept current at the cost of one basis update per event.

The bound is the prices' offset plus the heaviest feasible set under them. It holds for any multipliers, so tuning
only ever affects how tight it is. Tuning takes subgradient steps on a *core*, the elements closest to entering the
basis, then prices everything again. It is paid for out of the work that events earn, which comes faster while the
certified ratio is below what the last tuning reached.
"""

from algorithms import libm
from algorithms.objectives.base import State
from algorithms.problem import Problem
from algorithms.structures.arrays import FloatList, IntList
from algorithms.structures.max_queue import MaxQueue
from algorithms.structures.slot_set import SlotSet
from algorithms.structures.total import Total

TIGHT = 0.998  # a ratio that is not worth tuning for
STEPS = 24
FIRST_CREDIT = 3e6


class Certificate:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.meter = problem.meter
        self.prices = problem.objective.prices()
        self.basis = problem.constraint.basis()
        self.pin_prices: dict[int, float] = {}
        self.pin_total = Total()
        self.slots = IntList()  # all live slots at the last full pricing, and their prices
        self.priced = FloatList()
        self.core = SlotSet()
        self.core_factor = 4.0  # the core's size over the basis's
        self.step_size = 1.0
        self.tunings = 0
        self.credit = FIRST_CREDIT
        self.cost = 0.0  # of the last round of tuning
        self.reached = 1.0  # the ratio after it
        self.converged = False

    def load(self, solution: IntList) -> None:
        self.prices.start(solution)
        self._price_all()

    def update(self, inserted: IntList, deleted: IntList) -> None:
        for index in range(deleted.size):
            slot = deleted.data[index]
            self.basis.delete(slot)
            if self.pin_prices:
                self.pin_total.add(-self.pin_prices.pop(slot, 0.0))
        block = self.problem.objective.block
        for index in range(inserted.size):
            if block > 1 and index % block == 0:
                self.problem.objective.prefetch(inserted, index, min(index + block, inserted.size))
            self.basis.insert(inserted.data[index], self._enlist(inserted.data[index]))

    def bound(self) -> float:
        return self.padded(self.prices.offset() + self.pin_total.value() + self.basis.weight())

    def padded(self, bound: float) -> float:
        """Allows for rounding."""
        bound *= 1.0 + self.problem.objective.tolerance
        return libm.floor(bound) if self.problem.objective.whole else bound

    def ratio(self, value: float) -> float:
        bound = self.bound()
        return value / bound if bound > 0.0 else 1.0

    def urgency(self, value: float, bound: float) -> float:
        """From 1 to 8: how many times the usual work a gap calls for, by how much it has widened since tuning."""
        return 1.0 + min(7.0, 100.0 * max(0.0, self.reached - value / bound - 0.005)) if bound > 0.0 else 1.0

    def maintain(self, solution: State, earned: float) -> bool:
        """Tunes, if that is called for and can be paid for. Returns whether it did."""
        value = solution.value()
        self.credit = earned + min(self.credit, max(FIRST_CREDIT, 4.0 * self.cost))
        rounds = 0
        while rounds < 6 and self._worth_tuning(value) and (self.credit >= self.cost or self._lost(value, rounds)):
            began, before = self.meter.work, self.ratio(value)
            self._tune(solution.members.items, value)
            self.cost = self.meter.work - began
            self.credit -= self.cost
            self.reached = self.ratio(value)
            self.converged = abs(self.reached - before) < 0.002
            rounds += 1
        self.reached = max(self.reached, self.ratio(value))
        return rounds > 0

    def _worth_tuning(self, value: float) -> bool:
        ratio = self.ratio(value)
        return ratio < TIGHT and (not self.converged or ratio < self.reached - 0.004)

    def _lost(self, value: float, rounds: int) -> bool:
        """Whether the multipliers are so far out that a round is worth a debt."""
        return self.credit > -2.0 * self.cost and self.ratio(value) < 0.9 and 0 < rounds == self.tunings

    def _enlist(self, slot: int) -> float:
        """The slot's price in the basis, where a pin's is infinite. Its real one is counted apart."""
        price = self.prices.price(slot)
        if not self.problem.pins.has(slot):
            return price
        self.pin_prices[slot] = price
        self.pin_total.add(price)
        return libm.inf

    def _price(self, slots: IntList, priced: FloatList) -> None:
        """The slots must include every pin."""
        self.pin_total.size = priced.size = 0
        block = self.problem.objective.block
        for index in range(slots.size):
            if block > 1 and index % block == 0:
                self.problem.objective.prefetch(slots, index, min(index + block, slots.size))
            priced.push(self._enlist(slots.data[index]))

    def _price_all(self) -> None:
        self.slots = self.problem.candidates()
        self.slots.extend(self.problem.pins.items)
        self._price(self.slots, self.priced)
        self.basis.load(self.slots, self.priced)

    def _tune(self, solution: IntList, value: float) -> None:
        self.tunings += 1
        self._choose_core(solution)
        lowest = self._descend(value)
        self._price_all()
        missed = self.bound() - lowest  # what the elements outside the core added
        if missed > 0.002 * lowest + 0.1 * (lowest - value):
            self.core_factor = min(1.5 * self.core_factor, 64.0)
        elif missed < 0.0005 * lowest:
            self.core_factor = max(self.core_factor / 1.2, 3.0)

    def _choose_core(self, solution: IntList) -> None:
        """The basis, the solution, the slots that came since the last pricing, and the best of the rest."""
        live, members = self.problem.live, IntList()
        self.basis.members(members)
        wanted = int(self.core_factor * (members.size + 16))
        members.extend(solution)
        members.extend(live.items if 2 * wanted >= live.items.size else self.problem.pins.items)
        self.core.clear()
        for index in range(members.size):
            self.core.add(members.data[index])
        if self.core.items.size == live.items.size:
            return
        queue = MaxQueue()
        for slot in range(self._newest_priced() + 1, len(self.problem.ids)):
            if live.has(slot) and not self.problem.pins.has(slot):
                self.slots.push(slot)
                self.priced.push(self.prices.price(slot))
        for index in range(self.slots.size):
            slot = self.slots.data[index]
            if live.has(slot) and not self.core.has(slot) and self.priced.data[index] > 0.0:
                self.meter.spend(25)
                bar = self.basis.bar(slot)
                queue.append(self.priced.data[index] / bar if bar > 0.0 else libm.inf, slot)
        queue.order()
        while queue.size and self.core.items.size < wanted:
            self.meter.spend(100)
            self.core.add(queue.pop())

    def _newest_priced(self) -> int:
        newest = -1
        for index in range(self.slots.size):
            newest = max(newest, self.slots.data[index])
        return newest

    def _descend(self, value: float) -> float:
        """Polyak's steps towards `value`, shortened when they stall. Leaves the best multipliers, and returns their
        bound on the core."""
        priced, chosen, lowest, stalled = FloatList(), IntList(), libm.inf, 0
        self.step_size = min(1.0, 4.0 * self.step_size)
        for _ in range(STEPS):
            self._price(self.core.items, priced)
            bound = self.basis.pick(self.core.items, priced, chosen) + self.prices.offset() + self.pin_total.value()
            stalled = 0 if bound < lowest else stalled + 1
            if bound < lowest:
                lowest = bound
                self.prices.keep()
            elif stalled % 4 == 0:
                self.step_size = max(0.5 * self.step_size, 0.002)
            if value >= 0.9995 * bound or not self.prices.step(chosen, self.step_size * (bound - value)):
                break
        self.prices.revert()
        return lowest
