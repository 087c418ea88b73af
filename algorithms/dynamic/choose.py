"""Picks the paper's structure that a config asks for."""

from typing import Any

from algorithms.dynamic.levels import Levels
from algorithms.dynamic.structure import Structure
from algorithms.errors import InvalidConfig
from algorithms.objectives.base import Objective
from algorithms.problem import Problem
from algorithms.structures.draws import Draws


def choose_structure(problem: Problem, objective: Objective, config: dict[str, Any], draws: Draws) -> Structure:
    algorithm = config.get("algorithm", "auto")
    served = algorithm != "auto"
    if problem.constraint.matroid and algorithm in ("auto", "levels"):
        return Levels(problem, objective, draws, served)
    suitable = "auto, levels, threshold_levels" if problem.constraint.matroid else "auto, uhc"
    raise InvalidConfig("algorithm", f"{algorithm!r} does not fit this constraint; these do: {suitable}")
