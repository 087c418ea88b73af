"""What calls return. Fields that a later service adds are ignored."""

from collections.abc import Sequence
from typing import Any

from msgspec import Struct, structs


class Write(Struct, frozen=True, kw_only=True):
    """`added` and `removed` are the net change of the solution."""

    version: int
    value: float
    upper_bound: float
    inserted: int = 0
    replaced: int = 0
    deleted: int = 0
    missing: int = 0
    expired: int = 0
    added: list[str] = []
    removed: list[str] = []


class Member(Struct, frozen=True, kw_only=True):
    id: str
    gain: float
    meta: dict[str, Any] | None = None
    slot: str | None = None
    represents: int | float | None = None


class Solution(Struct, frozen=True, kw_only=True):
    version: int
    value: float
    upper_bound: float
    certified_ratio: float
    guarantee: float | None
    live: int
    size: int
    ids: list[str]
    audience: int | None = None
    members: list[Member] = []
    stale: bool = False  # the service could not reach its store, so there may be a later version


class Change(Struct, frozen=True, kw_only=True):
    """`ids` is the whole solution after the change. `reset` is true where the feed began, or could not resume."""

    version: int
    value: float
    upper_bound: float
    added: list[str]
    removed: list[str]
    ids: frozenset[str]
    reset: bool


class Evaluation(Struct, frozen=True, kw_only=True):
    value: float
    feasible: bool


class Optimization(Struct, frozen=True, kw_only=True):
    ids: list[str]
    value: float
    version: int
    oracle_calls: int
    adopted: bool


def combine(writes: Sequence[Write]) -> Write:
    """Successive writes as one."""
    added: set[str] = set()
    removed: set[str] = set()
    for write in writes:
        for ids, undoes, extends in ((write.added, removed, added), (write.removed, added, removed)):
            extends.update(id for id in ids if id not in undoes)
            undoes.difference_update(ids)
    counts = {
        name: sum(getattr(write, name) for write in writes)
        for name in ("inserted", "replaced", "deleted", "missing", "expired")
    }
    return structs.replace(writes[-1], added=sorted(added), removed=sorted(removed), **counts)
