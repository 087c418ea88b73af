"""Numbers the names that elements mention (items, groups, vertices) in order of first use."""

from collections.abc import Mapping
from typing import Any

from algorithms.structures.arrays import FloatList


class Names:
    """Each name also has a setting (a weight, a limit, a capacity): the one given for it, or the default."""

    def __init__(self, given: Mapping[Any, float] | None = None, default: float = 1.0) -> None:
        self.given = dict(given or {})
        self.default = default
        self.numbers: dict[Any, int] = {}
        self.names: list[Any] = []
        self.settings = FloatList()

    def number(self, name: Any) -> int:
        known = self.numbers.get(name)
        if known is not None:
            return known
        self.numbers[name] = len(self.names)
        self.names.append(name)
        self.settings.push(self.given.get(name, self.default) if self.given else self.default)
        return self.settings.size - 1
