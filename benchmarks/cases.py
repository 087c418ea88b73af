"""One measurement, as the planner names it and a worker receives it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.datasets import DATASETS
from benchmarks.workloads import Workload, generate

GENERATED = "generated"
Figures = dict[str, Any]


@dataclass(frozen=True)
class Case:
    part: str
    family: str
    live: int
    stream: str = ""  # none for a part that only loads or solves
    source: str = GENERATED  # or the name of a data set
    data: str = ""  # the folder that holds it
    seconds: float = 60.0  # the stream stops at this bound or the next; loading is not bounded
    events: int = 10**9
    batch: int = 500

    def __str__(self) -> str:
        return " ".join(filter(None, [self.part, self.family, self.source, self.stream, f"{self.live:,}"]))

    def workload(self) -> Workload:
        if self.source == GENERATED:
            return generate(self.family, self.live)
        return DATASETS[self.source].workload(Path(self.data))
