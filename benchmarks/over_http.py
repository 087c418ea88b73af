"""A real node with its embedded store, so every write is durable: streams in batches, and restarts."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.cases import Case, Figures
from benchmarks.http import restart_seconds
from benchmarks.processes import Node
from benchmarks.streams import Stream
from benchmarks.timing import Bodies, write_times
from benchmarks.workloads import Element

PATH = "/v1/instances/benchmark"
JSON = {"Content-Type": "application/json"}


class Instance:
    """An instance with its stream's elements loaded."""

    def __init__(self, node: Node, stream: Stream) -> None:
        self.node, self.stream, self.bodies = node, stream, Bodies()
        node.http.put(PATH, json=stream.config).raise_for_status()
        self.load_seconds = sum(map(self.write, stream.load()))

    def write(self, events: list[Element]) -> float:
        """The seconds until the reply is parsed."""
        body = self.bodies.encode(events)
        began = time.perf_counter()
        reply = self.node.http.post(PATH + "/events", content=body, headers=JSON, timeout=None)
        answer = reply.json()
        seconds = time.perf_counter() - began
        if not reply.is_success:
            raise RuntimeError(f"{reply.status_code}: {answer['detail']}")
        self.stream.note(answer["added"], answer["removed"])
        return seconds

    def solution(self) -> Figures:
        answer: Figures = self.node.http.get(PATH + "/solution").raise_for_status().json()
        if set(answer["ids"]) != self.stream.served.keys():
            raise RuntimeError("the changes in the replies do not add up to the solution")
        return answer


@contextmanager
def loaded(case: Case) -> Iterator[Instance]:
    with tempfile.TemporaryDirectory() as directory, Node(Path(directory)) as node:
        yield Instance(node, Stream(case))


def batches(case: Case) -> Figures:
    with loaded(case) as instance:
        stream = instance.stream
        times = [instance.write(events) for events in stream.batches(case.batch)]
        return {
            "events": stream.events,
            "mean_us": sum(times) / stream.events * 1e6,
            **write_times(times),
            "over_json": (instance.load_seconds + sum(times)) / instance.bodies.parse_seconds,
            "certified": instance.solution()["certified_ratio"],
            "changes": stream.changes / stream.events,
            "load_s": instance.load_seconds,
            "peak_mb": instance.node.memory("VmHWM") / 1e6,
        }


def restarts(case: Case) -> Figures:
    """Once as the load left the store, with a log to replay, and once after a checkpoint."""
    with loaded(case) as instance:
        node = instance.node
        peak, stored = node.memory("VmHWM"), node.store().info("memory")["used_memory"]
        with_log = restart_seconds(node, PATH)
        node.http.post(PATH + "/snapshot", timeout=None).raise_for_status()
        peak = max(peak, node.memory("VmHWM"))
        from_snapshot = restart_seconds(node, PATH)
        return {
            "load_s": instance.load_seconds,
            "restart_s": with_log,
            "restart_share": with_log / instance.load_seconds,
            "snapshot_restart_s": from_snapshot,
            "snapshot_restart_share": from_snapshot / instance.load_seconds,
            "peak_mb": peak / 1e6,
            "store_mb": stored / 1e6,
        }
