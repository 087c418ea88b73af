"""One run of a solver: its problem, its settings, and how far it has come."""

from collections.abc import Callable
from dataclasses import dataclass

from algorithms.problem import Problem
from algorithms.static.greedy import lazy_greedy
from algorithms.structures.arrays import IntList


@dataclass
class Job:
    problem: Problem
    epsilon: float = 0.1
    seed: int = 0
    progress: Callable[[float], None] | None = None

    def __post_init__(self) -> None:
        self._start = self._stop = 0.0
        self._began, self._expected = self.problem.meter.work, 1.0

    def stage(self, stop: float, work: float) -> None:
        """What comes next takes the progress to `stop`, and about this much work."""
        self._start, self._stop = self._stop, max(stop, self._stop)
        self._began, self._expected = self.problem.meter.work, max(work, 1.0)

    def report(self) -> None:
        """The meter's `on_pause`. A stage that overruns its estimate slows down, and never passes its end."""
        if self.progress is not None:
            spent = (self.problem.meter.work - self._began) / self._expected
            share = 0.8 * spent if spent < 1.0 else 1.0 - 0.2 / spent
            self.progress(self._start + (self._stop - self._start) * share)

    def sweep(self) -> float:
        """The work of looking at every element once."""
        return self.problem.live.items.size * (self.problem.objective.cost() + 100.0)

    def greedy(self) -> IntList:
        """Lazy greedy's solution. Like every solution here, it holds the pins."""
        problem = self.problem
        state = problem.pinned_state(problem.objective)
        lazy_greedy(state, problem.pinned_filler(), problem.candidates())
        return state.members.items

    def value(self, solution: IntList) -> float:
        state = self.problem.objective.state()
        for slot in solution.tolist():
            state.add(slot)
        return state.value()
