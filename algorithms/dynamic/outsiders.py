"""The live elements outside the searched solution: by f({e}), by their last known worth, and by port.

f({e}) bounds every gain, so a walk by it can stop with certainty. But it is a poor guide where many large elements
overlap. An outsider's *worth* is what it would gain with its main rival gone, as of the last time it was weighed. That
bounds nothing, and finds the good ones soon.
"""

from algorithms.problem import Problem
from algorithms.structures.arrays import IntList
from algorithms.structures.incidence import Incidence
from algorithms.structures.ladder import Ladder


class Outsiders:
    def __init__(self, problem: Problem) -> None:
        self.objective = problem.objective
        self.constraint = problem.constraint
        self.meter = problem.meter
        self.by_single = Ladder(self.meter)
        self.by_worth = Ladder(self.meter)
        self.by_port = Incidence()
        self.ports = IntList()

    def add(self, slot: int) -> None:
        single = self.objective.single(slot)
        if single <= 0.0 and not self.objective.moves:
            return
        self.by_single.place(slot, single)
        self.ports.size = 0
        self.constraint.ports(slot, self.ports)
        for index in range(self.ports.size):
            self.by_port.link(self.ports.data[index], slot, 0)
        self.meter.spend(25)

    def note(self, slot: int, worth: float, least: float) -> None:
        """Lists the outsider by its worth, if that is above `least`."""
        if worth > least:
            self.by_worth.place(slot, worth)
        else:
            self.by_worth.discard(slot)

    def discard(self, slot: int) -> None:
        self.by_single.discard(slot)
        self.by_worth.discard(slot)
        self.by_port.unlink(slot)

    def at_port(self, port: int, limit: int, slots: IntList) -> None:
        """Appends up to `limit` of those with the port."""
        self.meter.spend(8 * self.by_port.turn(port, limit, slots))
