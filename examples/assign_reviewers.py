"""Gives each paper up to three reviewers, and each reviewer up to four papers, as bids come and go.

Start `keepset serve`, then: python examples/assign_reviewers.py
"""

import random
from collections import Counter

from keepset import Client, Instance

PAPERS = [f"paper-{number}" for number in range(40)]
REVIEWERS = [f"reviewer-{number}" for number in range(35)]


def report(assignment: Instance) -> None:
    pairs = [id.split(":") for id in assignment.solution().ids]
    loads = Counter(reviewer for reviewer, _ in pairs)
    reviews = Counter(paper for _, paper in pairs)
    counts = [reviews[paper] for paper in PAPERS]
    print(f"{len(pairs)} reviews: {min(counts)} to {max(counts)} a paper, at most {max(loads.values())} a reviewer")


def main() -> None:
    rng = random.Random(0)
    # A bid is an edge. The square root of each paper's total makes its first reviewer count for the most.
    bids = [
        {"id": f"{reviewer}:{paper}", "edge": [reviewer, paper], "features": {paper: rng.choice([1, 2, 3])}}
        for reviewer in REVIEWERS
        for paper in rng.sample(PAPERS, 12)
    ]
    with Client() as client:
        assignment = client.create(
            "example-reviews",
            objective="feature_based",
            constraint={"type": "matching", "default_capacity": 4, "capacities": dict.fromkeys(PAPERS, 3)},
        )
        assignment.insert(bids)
        report(assignment)

        write = assignment.delete(f"reviewer-0:{paper}" for paper in PAPERS)
        print(f"reviewer-0 withdrew {write.deleted} bids; new reviews: {', '.join(write.added)}")
        report(assignment)
        client.drop(assignment.name)


if __name__ == "__main__":
    main()
