"""A plan is a generator of steps. Whoever runs it sends back each step's outcome, or throws in httpx's error."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import httpx

T = TypeVar("T")


@dataclass
class Send:
    """Gives the response. One that streams is left unread if it is a success, until the next `Send` or the end."""

    request: httpx.Request
    stream: bool


class Receive:
    """Gives the next bytes of the streaming response, or None at its end."""


@dataclass
class Pause:
    seconds: float


@dataclass
class Emit(Generic[T]):
    """Hands an item to the caller."""

    item: T


Step = Send | Receive | Pause
Plan = Generator[Step, Any, T]
Stream = Generator[Step | Emit[T], Any, None]


class Lines:
    """Splits a streaming response at line feeds alone. httpx would also split at U+2028, which an id may hold."""

    def __init__(self) -> None:
        self._partial = bytearray()

    def read(self) -> Plan[list[bytearray] | None]:
        chunk = yield Receive()
        if chunk is None:
            return None
        self._partial += chunk
        if b"\n" not in chunk:
            return []
        *lines, self._partial = self._partial.split(b"\n")
        return lines
