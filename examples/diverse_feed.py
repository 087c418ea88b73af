"""A shop's front page: well rated, varied in topic, and with at most two products from any one seller.

Start `keepset serve`, then: python examples/diverse_feed.py
"""

import random
from typing import Any

from keepset import Client

TOPICS = ["audio", "baking", "books", "camping", "coffee", "cycling", "games", "garden", "lamps", "tools"]


def product(number: int, rng: random.Random) -> dict[str, Any]:
    topics = rng.sample(TOPICS, 2)
    seller = f"seller-{int(rng.paretovariate(0.8))}"  # a few sellers list most of the products
    rating = round(rng.uniform(1, 5), 1)
    return {
        "id": f"product-{number}",
        "features": dict.fromkeys(topics, 1),
        "weight": rating,
        "group": seller,
        "meta": {"seller": seller, "rating": rating, "topics": topics},
    }


def main() -> None:
    rng = random.Random(0)
    with Client() as client:
        # The square root makes a second product on a topic worth less than the first. `relevance` adds the ratings.
        feed = client.create(
            "example-feed",
            objective={"type": "feature_based", "concave": "sqrt", "relevance": 0.5},
            constraint={"type": "partition", "default_limit": 2},
            k=8,
        )
        feed.insert(product(number, rng) for number in range(2000))
        page = feed.solution(members=True)
        for member in page.members:
            print(f"{member.id:13} {member.meta}")

        sold_out = page.members[0].id
        write = feed.delete(sold_out)
        print(f"{sold_out} sold out, so the page takes {', '.join(write.added)}")
        client.drop(feed.name)


if __name__ == "__main__":
    main()
