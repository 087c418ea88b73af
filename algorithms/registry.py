"""Makes the objective and the constraint that a config names."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from algorithms.constraints import CONSTRAINTS
from algorithms.constraints.base import Constraint
from algorithms.errors import InvalidConfig
from algorithms.objectives import OBJECTIVES
from algorithms.objectives.base import Objective

Made = TypeVar("Made")


def make_objective(config: Mapping[str, Any]) -> Objective:
    objective = _make("objective", config["objective"], OBJECTIVES)
    objective.seed = config.get("seed", 0)
    return objective


def make_constraint(config: Mapping[str, Any]) -> Constraint:
    return _make("constraint", config["constraint"], CONSTRAINTS)


def _make(kind: str, options: Mapping[str, Any], factories: Mapping[str, Callable[..., Made]]) -> Made:
    factory = factories.get(options["type"])
    if factory is None:
        raise InvalidConfig(f"{kind}.type", f"{options['type']!r} is not one of: {', '.join(factories)}")
    return factory(**{name: value for name, value in options.items() if name != "type"})
