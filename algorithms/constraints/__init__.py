"""The built-in constraints, by the `type` that names each. Its options are its factory's keyword arguments."""

from collections.abc import Callable

from algorithms.constraints.base import Constraint
from algorithms.constraints.matching import Matching
from algorithms.constraints.partition import Cardinality, Partition

CONSTRAINTS: dict[str, Callable[..., Constraint]] = {
    "cardinality": Cardinality,
    "partition": Partition,
    "matching": Matching,
}
