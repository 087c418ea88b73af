"""For each kind of constraint: a config, a maker of random elements, and feasibility written as plainly as possible."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple


class ConstraintCase(NamedTuple):
    config: dict
    fields: Callable  # (random.Random) -> the element's fields
    feasible: Callable  # (config, chosen elements) -> bool, leaving `k` aside


def partition(config, chosen):
    counts = Counter(element["group"] for element in chosen)
    default = config.get("default_limit", math.inf)
    return all(count <= config.get("limits", {}).get(group, default) for group, count in counts.items())


CONSTRAINTS = {
    "cardinality": ConstraintCase({"type": "cardinality", "k": 3}, lambda rng: {}, lambda config, chosen: True),
    "partition": ConstraintCase(
        {"type": "partition", "limits": {"p": 2, "z": 0}, "default_limit": 1},
        lambda rng: {"group": rng.choice("ppqqrz")},
        partition,
    ),
    "partition_capped": ConstraintCase(
        {"type": "partition", "k": 3, "limits": {"p": 1, "q": 2}}, lambda rng: {"group": rng.choice("pqr")}, partition
    ),
}
