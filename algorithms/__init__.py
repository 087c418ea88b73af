"""The engine. It knows nothing of HTTP, pydantic or Redis. `Selector` is the way in."""

from algorithms import meter
from algorithms.constraints.oracle import CustomMatroid
from algorithms.objectives.oracle import CustomObjective
from algorithms.selector import Outcome, Selector

COMPILED = not meter.__file__.endswith(".py")

__all__ = ["COMPILED", "CustomMatroid", "CustomObjective", "Outcome", "Selector"]
