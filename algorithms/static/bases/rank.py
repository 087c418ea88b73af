"""The maximum-weight base of any matroid, by rank queries (Kobayashi and Terao, Lemmas 6.2 and 6.3).

The elements lie in one array, heaviest first. A decremented member leaves, and its heir is the first element that
raises the rank again, which O(log n) queries on stretches of the array find. Members in a stretch do no harm, and no
heir lies before the member's old level.

An explicit matroid has no rank function, so a query is answered by testing the stretch's elements, or only those that
share a port with the member. That is O(n) time at worst.
"""

from algorithms.static.bases.base import WeightedBase
from algorithms.static.buckets import by_level
from algorithms.static.residual import Residual
from algorithms.structures.arrays import IntList, ints
from algorithms.structures.incidence import Incidence


class RankQueryBase(WeightedBase):
    def __init__(self, residual: Residual) -> None:
        super().__init__(residual)
        self.inside = residual.problem.constraint.independent()
        self.by_port, self.ports, self.suspects = Incidence(), IntList(), IntList()
        for index in range(residual.fixed.size):
            self.inside.add(residual.fixed.data[index], 0.0)
        buckets = by_level(residual.slots, self.levels, self.depth)
        self.order = buckets.ordered()
        self.places = ints(len(self.levels))
        self.starts = ints(self.depth + 1)  # by level: where it begins in `order`
        for level in range(self.depth):
            self.starts[level + 1] = self.starts[level] + buckets.at(level).size
        for place in range(self.order.size):
            slot = self.order.data[place]
            self.places[slot] = place
            residual.problem.constraint.ports(slot, self.ports)
            while self.ports.size:
                self.by_port.link(self.ports.pop(), slot, 0)
            if self.inside.fits(slot):
                self._admit(slot)

    def _admit(self, slot: int) -> None:
        self.inside.add(slot, 0.0)
        self._enter(slot)

    def _decrement(self, member: int, old: int) -> None:
        for level in range(old + 1, self.levels[member] + 1):
            self.starts[level] -= 1
            place, other = self.places[member], self.order.data[self.starts[level]]
            self.order.data[place], self.places[other] = other, place
            self.order.data[self.starts[level]], self.places[member] = member, self.starts[level]
        self.meter.spend(5 * (self.levels[member] - old))
        self.inside.remove(member)
        self.narrowed = self._narrow(member, self.places[member] - self.starts[old])
        heir = self._find_free(self.starts[old], self.places[member])
        if self.levels[heir] < self.depth:
            self._admit(heir)

    def _find_free(self, low: int, high: int) -> int:
        """The first that fits from `low` on, as the one at `high` does. Stretches double, and then halve."""
        length = 1
        while low < high:
            middle = min(low + length, (low + high + 1) // 2)
            if self._raises_rank(low, middle):
                high = middle - 1
            else:
                low, length = middle, 2 * length
        return self.order.data[low]

    def _raises_rank(self, start: int, stop: int) -> bool:
        """Whether the base has a higher rank with this stretch."""
        self.meter.independence_calls += 1
        narrow = self.narrowed and self.suspects.size < stop - start
        for index in range(self.suspects.size if narrow else stop - start):
            self.meter.spend(5)
            slot = self.suspects.data[index] if narrow else self.order.data[start + index]
            if start <= self.places[slot] < stop and not self.inside.members.has(slot) and self.inside._fits(slot):
                return True
        return False

    def _narrow(self, removed: int, most: int) -> bool:
        """Lists the only elements that can fit now, unless the matroid cannot tell or they are more than `most`."""
        self.ports.size = self.suspects.size = 0
        if not most or not self.inside.openings(removed, self.ports):
            return False
        for index in range(self.ports.size):
            node, count = self.by_port.first(self.ports.data[index]), self.by_port.count(self.ports.data[index])
            if self.suspects.size + count > most:
                return False
            self.meter.spend(5 * count)
            for _ in range(count):
                self.suspects.push(self.by_port.slot[node])
                node = self.by_port.after[node]
        return True
