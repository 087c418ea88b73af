"""The built-in constraints, by the `type` that names each. Its options are its factory's keyword arguments."""

from collections.abc import Callable

from algorithms.constraints.base import Constraint
from algorithms.constraints.graphic import Graphic
from algorithms.constraints.laminar import Laminar
from algorithms.constraints.linear import Linear
from algorithms.constraints.matching import Matching
from algorithms.constraints.partition import Cardinality, Partition
from algorithms.constraints.transversal import Transversal

CONSTRAINTS: dict[str, Callable[..., Constraint]] = {
    "cardinality": Cardinality,
    "partition": Partition,
    "matching": Matching,
    "laminar": Laminar,
    "graphic": Graphic,
    "transversal": Transversal,
    "linear": Linear,
}
