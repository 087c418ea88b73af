"""Keeps the best subset of a changing collection: the client of the service, and the engine for use in-process."""

from keepset.errors import (
    Conflict,
    InvalidInput,
    JobFailed,
    KeepsetError,
    NotFound,
    OutcomeUnknown,
    Unauthorized,
    Unavailable,
)
from keepset.remote.clients import AsyncClient, AsyncInstance, Client, Instance
from keepset.results import Change, Evaluation, Member, Optimization, Solution, Write

__all__ = [
    "AsyncClient",
    "AsyncInstance",
    "Change",
    "Client",
    "Conflict",
    "Evaluation",
    "Instance",
    "InvalidInput",
    "JobFailed",
    "KeepsetError",
    "Member",
    "NotFound",
    "Optimization",
    "OutcomeUnknown",
    "Solution",
    "Unauthorized",
    "Unavailable",
    "Write",
]
