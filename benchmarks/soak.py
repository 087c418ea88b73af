"""Checks that memory stays flat at a steady live size, while ids, items, groups and idempotency keys are ever new.

    python -m benchmarks.soak [--events 10000000]

Memory rises and falls between checkpoints, so each tenth of the run reports its peak. Exits 1 if a peak of the last
three tenths is over 10% above the highest of the second to fourth.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import msgspec
import numpy as np

from benchmarks.processes import Node

PATH = "/v1/instances/soak"
CONFIG = {"objective": {"type": "coverage"}, "constraint": {"type": "partition", "k": 50, "default_limit": 2}}
INSERTS_PER_BATCH = 500
ALLOWED_GROWTH = 1.1


def batch(first: int, live: int, rng: np.random.Generator) -> list[dict[str, object]]:
    events: list[dict[str, object]] = []
    for number, items in enumerate(rng.integers(first, first + live, (INSERTS_PER_BATCH, 6)).tolist(), first):
        events.append({"id": f"e{number}", "covers": items, "group": f"g{number // 100}", "meta": {"n": number}})
        events.append({"op": "delete", "id": f"e{number - live}"})
    return events


def soak(node: Node, events: int, live: int) -> list[tuple[int, int]]:
    """The peak bytes of the process and of Redis, in each tenth."""
    node.http.put(PATH, json=CONFIG).raise_for_status()
    rng, store, peaks = np.random.default_rng(0), node.store(), []
    batches = events // (2 * INSERTS_PER_BATCH) // 10
    for tenth in range(10):
        samples = []
        for number in range(tenth * batches, (tenth + 1) * batches):
            body = msgspec.json.encode({"events": batch(number * INSERTS_PER_BATCH, live, rng)})
            node.http.post(PATH + "/events", content=body, headers={"Idempotency-Key": str(number)}).raise_for_status()
            samples.append((node.memory(), store.info("memory")["used_memory"]))
        process, redis = map(max, zip(*samples, strict=True))
        peaks.append((process, redis))
        sent, held = (tenth + 1) * batches * 2 * INSERTS_PER_BATCH, node.http.get(PATH).json()["live"]
        print(f"{sent:>12,} events, {held:,} live: process {process / 2**20:.1f} MiB, Redis {redis / 2**20:.1f} MiB")
    return peaks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--events", type=int, default=10_000_000)
    parser.add_argument("--live", type=int, default=20_000)
    options = parser.parse_args()
    # Few enough keys that their number reaches its limit within the first tenth.
    keys = max(1, options.events // 20_000)
    with tempfile.TemporaryDirectory() as directory, Node(Path(directory), idempotency_keys=keys) as node:
        peaks = soak(node, options.events, options.live)
    growth = [max(series[7:]) / max(series[1:4]) for series in zip(*peaks, strict=True)]
    print(f"late peaks over early ones: process {growth[0]:.3f}, Redis {growth[1]:.3f}")
    sys.exit(max(growth) > ALLOWED_GROWTH)


if __name__ == "__main__":
    main()
