"""The objectives on vectors, written as plainly as possible, in doubles."""

import math

import numpy as np


def on_the_globe(place):
    latitude, longitude = map(math.radians, place)
    across = math.cos(latitude)
    return [6371 * across * math.cos(longitude), 6371 * across * math.sin(longitude), 6371 * math.sin(latitude)]


def similarity(config, one, other):
    kind = config.get("similarity", "cosine")
    if kind == "geo":
        return math.exp(-((math.dist(on_the_globe(one), on_the_globe(other)) / config["scale_km"]) ** 2))
    if kind == "rbf":
        return math.exp(-config.get("gamma", 1) * math.dist(one, other) ** 2)
    sizes = (math.hypot(*one), math.hypot(*other)) if kind == "cosine" else (1, 1)
    return math.fsum(a / sizes[0] * (b / sizes[1]) for a, b in zip(one, other, strict=True))


def facility_location(config, chosen, live):
    audience = config.get("audience") or [{"vector": element["vector"]} for element in live]
    return math.fsum(
        client.get("weight", 1) * max([0, *(similarity(config, client["vector"], e["vector"]) for e in chosen)])
        for client in audience
    )


def log_det(config, chosen, live):
    if not chosen:
        return 0.0
    kernel = np.array([[similarity(config, a["vector"], b["vector"]) for a in chosen] for b in chosen])
    kernel /= config.get("noise", 1)
    if np.trace(kernel) < 1e-9:
        return float(np.trace(kernel))
    return float(np.linalg.slogdet(np.eye(len(chosen)) + kernel)[1])
