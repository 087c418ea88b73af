"""One run of Swapping that can be rolled back: Algorithms 1 and 6 of Dütting, Fusco, Lattanzi, Norouzi-Fard and
Zadimoghaddam, "Fully Dynamic Submodular Maximization over Matroids".

An element's weight w is its gain against `history` (S'), which holds all that was ever picked. It is picked if that
is over twice the weight it must evict from `independent` (S). Whatever the order in which elements are offered,
their optimum is at most w(S') + 2 w(S) <= 4 f(S), plus `threshold` for each of its members.
"""

from algorithms.objectives.base import Objective
from algorithms.problem import Problem
from algorithms.structures.arrays import FloatList, IntList


class Swapping:
    def __init__(self, problem: Problem, objective: Objective, threshold: float) -> None:
        self.objective = objective
        self.threshold = threshold
        self.history = problem.pinned_state(objective)
        self.independent = problem.pinned_independent()
        self.touched = IntList()  # each slot that enters or leaves S; whoever reads it empties it
        self.picks = IntList()  # a stack, with the next three beside it
        self.evictions = IntList()
        self.evicted_weights = FloatList()
        self.bounds = FloatList()  # one longer: f(pins) + w(S') + 2 w(S), before any pick and after each
        self.bounds.push(self.history.value())

    def weigh(self, slot: int) -> float:
        """The slot's weight if it would be picked now, else 0. f({e}) often settles that with no gain computed."""
        single = self.objective.single(slot)
        if single < self.threshold or single <= 2.0 * self.independent.floor():
            return 0.0
        bar = 2.0 * self.independent.cheapest(slot)
        if single <= bar:
            return 0.0
        weight = self.history.gain(slot)
        return weight if weight > bar and weight >= self.threshold else 0.0

    def offer(self, slot: int) -> bool:
        weight = self.weigh(slot)
        if weight == 0.0:
            return False
        evicted, evicted_weight = self.independent.evicted, 0.0
        if evicted >= 0:
            evicted_weight = self.independent.key(evicted)
            self.independent.remove(evicted)
            self.touched.push(evicted)
        self.independent.add(slot, weight)
        self.history.add(slot)
        self.touched.push(slot)
        self.bounds.push(self.bound() + 3.0 * weight - 2.0 * evicted_weight)
        self.picks.push(slot)
        self.evictions.push(evicted)
        self.evicted_weights.push(evicted_weight)
        return True

    def roll_back(self, picks: int) -> None:
        """Undoes all but the first so many picks."""
        while self.picks.size > picks:
            slot, evicted = self.picks.pop(), self.evictions.pop()
            self.history.remove(slot)
            self.independent.remove(slot)
            self.touched.push(slot)
            if evicted >= 0:
                self.independent.add(evicted, self.evicted_weights.data[self.picks.size])
                self.touched.push(evicted)
        self.evicted_weights.size = self.picks.size
        self.bounds.size = self.picks.size + 1

    def bound(self) -> float:
        return self.bounds.data[self.picks.size]
