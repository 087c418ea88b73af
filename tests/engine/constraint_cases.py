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


def laminar(config, chosen):
    named = {tuple(rule["path"]): rule["limit"] for rule in config.get("limits", [])}
    by_depth = dict(enumerate(config.get("depth_limits", []), start=1))
    paths = [tuple(element["path"]) for element in chosen]
    counts = Counter(path[:depth] for path in paths for depth in range(len(path) + 1))
    limits = {prefix: named.get(prefix, by_depth.get(len(prefix))) for prefix in counts}
    return all(limit is None or counts[prefix] <= limit for prefix, limit in limits.items())


def graphic(config, chosen):
    trees = {}
    for one, other in (element["edge"] for element in chosen):
        if other in trees.get(one, {one}):
            return False
        union = trees.get(one, {one}) | trees.get(other, {other})
        trees |= dict.fromkeys(union, union)
    return True


def transversal(config, chosen):
    seated = {}

    def seat(element, tried):
        for slot in element["slots"]:
            for copy in range(config.get("capacities", {}).get(slot, config.get("default_capacity", 1))):
                if (slot, copy) not in tried:
                    tried.add((slot, copy))
                    if (slot, copy) not in seated or seat(seated[slot, copy], tried):
                        seated[slot, copy] = element
                        return True
        return False

    return all(seat(element, set()) for element in chosen)


def linear(config, chosen):
    prime = config.get("prime", 2**31 - 1)
    columns = [[entry % prime for entry in element["column"]] for element in chosen]
    while columns and any(columns[-1]):
        last = columns.pop()
        at = last.index(max(last))
        columns = [[(x * last[at] - y * old[at]) % prime for x, y in zip(old, last, strict=True)] for old in columns]
    return not columns


def matching(config, chosen):
    degrees = Counter(vertex for element in chosen for vertex in element["edge"])
    default = config.get("default_capacity", 1)
    return all(element["edge"][0] != element["edge"][1] for element in chosen) and all(
        degree <= config.get("capacities", {}).get(vertex, default) for vertex, degree in degrees.items()
    )


CONSTRAINTS = {
    "matching": ConstraintCase({"type": "matching"}, lambda rng: {"edge": rng.choices("tuvwxy", k=2)}, matching),
    "b_matching": ConstraintCase(
        {"type": "matching", "capacities": {"u": 2, "v": 3, "z": 0}},
        lambda rng: {"edge": rng.choices("uuvvwxyz", k=2)},
        matching,
    ),
    "laminar": ConstraintCase(
        {
            "type": "laminar",
            "depth_limits": [2, 1],
            "limits": [{"path": [], "limit": 4}, {"path": ["p"], "limit": 3}, {"path": ["q", "z"], "limit": 0}],
        },
        lambda rng: {"path": [rng.choice("pq"), rng.choice("xyz"), "leaf"][: rng.choice([0, 1, 2, 2, 2, 3])]},
        laminar,
    ),
    "graphic": ConstraintCase({"type": "graphic"}, lambda rng: {"edge": rng.choices("uvwxy", k=2)}, graphic),
    "transversal": ConstraintCase(
        {"type": "transversal", "capacities": {"s": 2, "z": 0}},
        lambda rng: {"slots": rng.sample("stuz", rng.choice([0, 1, 1, 2, 2, 3]))},
        transversal,
    ),
    "linear": ConstraintCase(
        {"type": "linear", "prime": 3}, lambda rng: {"column": [rng.randint(-1, 2) for _ in range(3)]}, linear
    ),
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
