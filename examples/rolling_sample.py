"""Six embeddings that stand for the last 600 of a stream, while its topics drift.

Start `keepset serve`, then: python examples/rolling_sample.py
"""

import numpy as np

from keepset import Client


def main() -> None:
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(12, 64))
    with Client() as client:
        # Under facility location each live vector is stood for by the chosen one most like it.
        sample = client.create("example-sample", "facility_location", k=6, window={"size": 600})
        for hour in range(4):
            topics = rng.integers(2 * hour, 2 * hour + 6, size=600)  # two topics fade each hour, and two appear
            embeddings = centres[topics] + rng.normal(scale=0.3, size=(600, 64))
            ids = [f"hour-{hour}-{row}" for row in range(600)]
            sample.insert(embeddings, id=ids, meta=[{"topic": topic} for topic in topics])

            members = sample.solution(members=True).members
            shares = sorted((member.meta["topic"], member.represents) for member in members if member.meta)
            print(f"hour {hour}:", ", ".join(f"topic {topic} for {count}" for topic, count in shares))
        client.drop(sample.name)


if __name__ == "__main__":
    main()
