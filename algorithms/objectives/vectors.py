"""The elements' vectors, each held once: as float32 if no similarity can tell the difference, else as float64."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms import libm
from algorithms.errors import InvalidEvent
from algorithms.fields import required
from algorithms.objectives.base import Objective
from algorithms.objectives.similarity import Similarity
from algorithms.objectives.vector_formats import pack_vector, parse_vector, short_decimals
from algorithms.structures.arrays import FloatList, Floats, IntList, view

# How far rounding to float32 may move a vector, relative to its size, in the space where its similarity is a product.
SLACK = 2e-6
LARGEST_FLOAT32 = 3e38
# Each event pays several calls into NumPy anyway, so budgets may count a gain as at least one.
OVERHEAD = 5000.0
RADIANS = np.pi / 180.0


class Vectors:
    """A payload is a NumPy vector of either type. All have the same `width`."""

    def __init__(self, similarity: Similarity, resolution: float = libm.inf) -> None:
        """Rounding may also move a vector by no more than SLACK times `resolution`."""
        self.similarity = similarity
        self.resolution = resolution
        self.geo = similarity.kind == "geo"
        self.width = 0
        self.size = 0  # of a point
        self.places = IntList()  # by slot: its row in `narrow`, or the complement of its row in `wide`
        self.norms = FloatList()
        self.lengths = FloatList()
        self.longest = 0.0
        self.tables: list[NDArray[Any]] = [np.zeros((0, 1), np.float32), np.zeros((0, 1))]
        self.counts = [0, 0]
        self._expose()

    def read(self, element: dict[str, Any]) -> NDArray[Any]:
        numbers = parse_vector(required(element, "vector"))
        if self.geo:
            _check_place(numbers.tolist())
        norm = self._norm(view(numbers))
        if not norm and self.similarity.kind == "cosine":
            raise InvalidEvent("vector", "is zero, so it has no cosine similarity")
        return self._narrowed(numbers, norm)

    def store(self, payload: NDArray[Any]) -> None:
        if not self.places.size:
            self.width = len(payload)
            self.size = 3 if self.geo else self.width
        wide = int(payload.itemsize == 8)
        table, row = self.tables[wide], self.counts[wide]
        if row == len(table):  # in place, and by little: a copy would double the memory for a moment
            table.resize((row + row // 16 + 16, self.width), refcheck=False)
            self._expose()
        table[row] = payload
        self.counts[wide] += 1
        self.places.push(~row if wide else row)
        norm = self._norm(view(payload.astype(np.float64)))
        self.norms.push(norm)
        self.lengths.push(norm if self.similarity.kind == "dot" else 1.0)
        self.longest = max(self.longest, self.lengths.data[self.lengths.size - 1])

    def describe(self, slot: int, packed: bool) -> Any:
        place = self.places.data[slot]
        if place < 0:
            return self.tables[1][~place].tolist()
        numbers = self.tables[0][place]
        if packed:
            return pack_vector(numbers)
        decimals = short_decimals(numbers)
        return (decimals if self._narrowed(decimals, self._norm(view(decimals))).itemsize == 4 else numbers).tolist()

    def footprint(self) -> int:
        return int(self.tables[0].nbytes + self.tables[1].nbytes) + 20 * self.places.size

    def point(self, slot: int, out: Floats, row: int) -> None:
        """Writes the slot's point into a row of the matrix."""
        place, norm = self.places.data[slot], self.norms.data[slot]
        factor = 1.0 if self.similarity.radial or not norm else 1.0 / norm
        if place < 0:
            for index in range(self.width):
                out[row, index] = self.wide[~place, index] * factor
        else:
            for index in range(self.width):
                out[row, index] = self.narrow[place, index] * factor
        if self.geo:
            latitude, longitude = out[row, 0] * RADIANS, out[row, 1] * RADIANS
            out[row, 0] = libm.cos(latitude) * libm.cos(longitude)
            out[row, 1] = libm.cos(latitude) * libm.sin(longitude)
            out[row, 2] = libm.sin(latitude)

    def points(self, slots: IntList) -> NDArray[np.float64]:
        points = np.empty((slots.size, self.size))
        out = view(points)
        for index in range(slots.size):
            self.point(slots.data[index], out, index)
        return points

    def _expose(self) -> None:
        self.narrow = view(self.tables[0])
        self.wide = view(self.tables[1])

    def _narrowed(self, numbers: NDArray[np.float64], norm: float) -> NDArray[Any]:
        if self.geo or norm > LARGEST_FLOAT32:
            return numbers
        rounded = numbers.astype(np.float32)
        errors = numbers - rounded
        if not np.count_nonzero(errors):
            return rounded
        error = self._norm(view(errors))
        if self.similarity.radial:
            error, norm = error * libm.sqrt(2.0 * self.similarity.gamma), 1.0
        elif self.similarity.kind == "cosine":
            error, norm = error / norm, 1.0
        return rounded if error <= SLACK * min(norm, self.resolution) else numbers

    def _norm(self, numbers: Floats) -> float:
        """Scaled, so that squares of tiny numbers do not vanish. Below 1e-300 a vector counts as zero."""
        total = 0.0
        for index in range(len(numbers)):
            total += numbers[index] * numbers[index]
        if total > 1e-200:
            return libm.sqrt(total)
        total = 0.0
        for index in range(len(numbers)):
            total += (numbers[index] * 1e200) * (numbers[index] * 1e200)
        return libm.sqrt(total) / 1e200 if total > 1e-200 else 0.0


class VectorObjective(Objective):
    """An objective whose elements have a `vector`."""

    def __init__(self, vectors: Vectors, relevance: float) -> None:
        super().__init__("vector", relevance=relevance)
        self.vectors = vectors
        self.tolerance = 2e-6

    def read(self, element: dict[str, Any]) -> Any:
        return self.vectors.read(element)

    def width(self, payload: Any) -> int:
        return len(payload)

    def store(self, payload: Any) -> None:
        self.vectors.store(payload)
        self.meter.spend(1500 + 2 * self.vectors.width)

    def describe(self, slot: int, element: dict[str, Any], packed: bool) -> None:
        element["vector"] = self.vectors.describe(slot, packed)

    def footprint(self) -> int:
        return self.vectors.footprint()


def _check_place(numbers: list[float]) -> None:
    if len(numbers) != 2:
        raise InvalidEvent("vector", f"expected [latitude, longitude], got a length of {len(numbers)}")
    for name, degrees, limit in (("latitude", numbers[0], 90), ("longitude", numbers[1], 180)):
        if abs(degrees) > limit:
            raise InvalidEvent("vector", f"the {name} must be from -{limit} to {limit}, got {degrees!r}")
