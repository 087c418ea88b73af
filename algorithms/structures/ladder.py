"""Slots on rungs of nearly equal keys, so that placing one takes O(1), and a walk meets them in nearly falling order.

A rung is a circle that turns as it is read: whatever cuts a walk short, the next one goes on to other slots.
"""

from algorithms import libm
from algorithms.meter import Meter
from algorithms.structures.arrays import IntList
from algorithms.structures.incidence import Incidence

PER_DOUBLING = 8  # rungs
LOWEST_EXPONENT = -1075


class Ladder:
    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self.rungs = Incidence()
        self.highest = 0  # no rung outside these two is in use
        self.lowest = 1 << 30

    def place(self, slot: int, key: float) -> None:
        """Adds the slot, or moves it."""
        rung = _rung(key)
        if rung != self.rungs.key_of(slot):
            self.highest, self.lowest = max(self.highest, rung), min(self.lowest, rung)
            self.rungs.unlink(slot)
            self.rungs.link(rung, slot, 0)
            self.meter.spend(25)

    def discard(self, slot: int) -> None:
        self.rungs.unlink(slot)


class Walk:
    """One pass down a ladder, which may change between its steps."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder = ladder
        self.rung = -1
        self.left = 0  # on this rung

    def restart(self) -> None:
        ladder = self.ladder
        while ladder.highest > ladder.lowest and not ladder.rungs.count(ladder.highest):
            ladder.highest -= 1
        self.rung = ladder.highest
        self.left = ladder.rungs.count(self.rung)

    def read(self, above: float, limit: int, slots: IntList) -> bool:
        """Replaces `slots` with the next few, unless none is left whose key could exceed `above`."""
        ladder, last = self.ladder, max(self.ladder.lowest, _rung(above))
        slots.size = 0
        while self.rung >= last and slots.size < limit:
            count = ladder.rungs.turn(self.rung, min(self.left, limit - slots.size), slots)
            self.left -= count
            ladder.meter.spend(4 + 8 * count)
            if not count:
                self.rung -= 1
                self.left = ladder.rungs.count(self.rung) if self.rung >= 0 else 0
        return slots.size > 0

    def skip_to(self, other: "Walk", even_back: bool) -> None:
        if even_back or self.rung > other.rung:
            self.rung, self.left = other.rung, other.left


def _rung(key: float) -> int:
    return int((libm.log2(min(key, 1e308)) - LOWEST_EXPONENT) * PER_DOUBLING) if key > 0.0 else 0
