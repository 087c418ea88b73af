"""The clocks that the parts of the benchmark share."""

import gc
import json
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from benchmarks.cases import Figures
from benchmarks.workloads import Element

MOST_REPEATS = 5
REPEAT_SECONDS = 2.0
T = TypeVar("T")


class Bodies:
    """Encodes batches, and adds up what `json.loads` takes to parse them: a yardstick that moves with the machine."""

    def __init__(self) -> None:
        self.parse_seconds = 0.0

    def encode(self, events: list[Element]) -> bytes:
        body = json.dumps({"events": events}).encode()
        gc.disable()  # a collection would slow the yardstick, and so flatter Keepset
        began = time.perf_counter()
        json.loads(body)
        self.parse_seconds += time.perf_counter() - began
        gc.enable()
        return body


def write_times(seconds: Sequence[float]) -> Figures:
    return {"p99_us": float(np.quantile(seconds, 0.99)) * 1e6, "worst_ms": max(seconds) * 1e3}


def fastest(attempt: Callable[[], tuple[float, T]]) -> tuple[float, T]:
    """Of a few attempts, or of one if it is slow. Each gives its own seconds first, so it may leave its set-up out."""
    deadline, attempts = time.monotonic() + REPEAT_SECONDS, [attempt()]
    while len(attempts) < MOST_REPEATS and time.monotonic() < deadline:
        attempts.append(attempt())
    return min(attempts, key=lambda each: each[0])
