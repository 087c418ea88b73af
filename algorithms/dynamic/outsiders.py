"""The live elements outside the searched solution, to be walked in falling order of f({e}) or by port."""

from algorithms import libm
from algorithms.problem import Problem
from algorithms.structures.arrays import IntList
from algorithms.structures.incidence import Incidence

PER_DOUBLING = 8  # buckets
LOWEST_EXPONENT = -1075


class Outsiders:
    """They lie in buckets of nearly equal f({e}), so adding and discarding take O(1). Each list is a circle that
    turns as it is read: whatever cuts a walk short, the next one goes on to other elements."""

    def __init__(self, problem: Problem) -> None:
        self.objective = problem.objective
        self.constraint = problem.constraint
        self.meter = problem.meter
        self.buckets = Incidence()
        self.by_port = Incidence()
        self.ports = IntList()
        self.highest = 0  # no bucket outside these two is in use
        self.lowest = 1 << 30

    def add(self, slot: int) -> None:
        single = self.objective.single(slot)
        if single <= 0.0 and not self.objective.moves:
            return
        bucket = int((libm.log2(single) - LOWEST_EXPONENT) * PER_DOUBLING) if single > 0.0 else 0
        self.highest, self.lowest = max(self.highest, bucket), min(self.lowest, bucket)
        self.buckets.link(bucket, slot, 0)
        self.ports.size = 0
        self.constraint.ports(slot, self.ports)
        for index in range(self.ports.size):
            self.by_port.link(self.ports.data[index], slot, 0)
        self.meter.spend(50)

    def discard(self, slot: int) -> None:
        self.buckets.unlink(slot)
        self.by_port.unlink(slot)

    def at_port(self, port: int, limit: int, slots: IntList) -> None:
        """Appends up to `limit` of those with the port."""
        self._read(self.by_port, port, min(limit, self.by_port.count(port)), slots)

    def _read(self, lists: Incidence, key: int, count: int, slots: IntList) -> None:
        if count > 0:
            node = lists.first(key)
            for _ in range(count):
                slots.push(lists.slot[node])
                node = lists.after[node]
            lists.rotate(node)
            self.meter.spend(8 * count)


class Walk:
    """One pass over the outsiders, from the highest bucket down. They may change between its steps."""

    def __init__(self, outsiders: Outsiders) -> None:
        self.outsiders = outsiders
        self.bucket = -1
        self.left = 0  # in this bucket

    def restart(self) -> None:
        outsiders = self.outsiders
        while outsiders.highest > outsiders.lowest and not outsiders.buckets.count(outsiders.highest):
            outsiders.highest -= 1
        self.bucket = outsiders.highest
        self.left = outsiders.buckets.count(self.bucket)

    def read(self, above: float, limit: int, slots: IntList) -> bool:
        """Replaces `slots` with the next few, unless none is left whose gain could exceed `above`."""
        outsiders = self.outsiders
        slots.size = 0
        while self.bucket >= outsiders.lowest and slots.size < limit:
            count = min(self.left, limit - slots.size, outsiders.buckets.count(self.bucket))
            if not count:
                self.bucket -= 1
                self.left = outsiders.buckets.count(self.bucket) if self.bucket >= 0 else 0
                outsiders.meter.spend(4)
            elif above > 0.0 and not outsiders.objective.moves and self._is_below(above):
                break
            else:
                outsiders._read(outsiders.buckets, self.bucket, count, slots)
                self.left -= count
        return slots.size > 0

    def _is_below(self, bar: float) -> bool:
        return self.bucket + 1 <= (libm.log2(bar) - LOWEST_EXPONENT) * PER_DOUBLING
