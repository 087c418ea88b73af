"""A cache in front of Names for names of up to 8 ASCII characters, which fit in one integer.

A look-up in a large dict misses the processor's cache three times in a row, and that was half the cost of storing an
element. Here it misses once, and the misses of a whole row overlap. A name that is long, or whose few places are
taken, just goes to the dict, so no choice of names makes this slow.
"""

from typing import Any

import numpy as np

from algorithms.structures.arrays import IntList, view
from algorithms.structures.names import Names

PLACES = 4  # that a name may take, side by side


class ShortNames:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.numbers = IntList()
        self.row = view(np.zeros(0, np.int64))  # for each name in turn: its key, its first place, what stands there
        self._allocate()

    def number_all(self, row: list[Any]) -> IntList:
        """What `Names.number` gives for each. The list is good until the next call."""
        count = len(row)
        if self.capacity < 1.5 * self.names.settings.size or len(self.row) < 3 * count:
            self._grow(count)
        for index in range(count):
            key = _pack(row[index])
            self.row[3 * index], self.row[3 * index + 1] = key, 2 * (key % self.capacity * 40503 % self.capacity)
        for index in range(count):
            self.row[3 * index + 2] = self.table[self.row[3 * index + 1]]
        self.numbers.size = 0
        for index in range(count):
            key, place = self.row[3 * index], self.row[3 * index + 1]
            found = key != 0 and self.row[3 * index + 2] == key
            self.numbers.push(self.table[place + 1] if found else self._search(key, place, row[index]))
        return self.numbers

    def _search(self, key: int, first: int, name: Any) -> int:
        for step in range(PLACES if key else 0):
            place = first + 2 * step
            if not self.table[place]:
                self.table[place + 1] = self.names.number(name)
                self.table[place] = key
            if self.table[place] == key:
                number: int = self.table[place + 1]
                return number
        return self.names.number(name)

    def _grow(self, count: int) -> None:
        if len(self.row) < 3 * count:
            self.row = view(np.zeros(6 * count, np.int64))
        if self.capacity < 1.5 * self.names.settings.size:
            self._allocate()

    def _allocate(self) -> None:
        """Empty: it fills again as names are used. The capacity shares no factor with the multiplier, 3 * 23 * 587."""
        self.capacity = 2 * self.names.settings.size + 65
        while self.capacity % 2 == 0 or np.gcd(self.capacity, 40503) > 1:
            self.capacity += 1
        self.table = view(np.zeros(2 * (self.capacity + PLACES), np.int64))  # key, number, key, number, ...


def _pack(name: Any) -> int:
    """Seven bits a character under a leading one, or 0 if it does not fit."""
    if type(name) is not str:
        return 0
    text, key = name, 1
    if len(text) > 8:
        return 0
    for character in text:
        if ord(character) > 127:
            return 0
        key = key << 7 | ord(character)
    return key
