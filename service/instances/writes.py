"""A write on its way to the log, and the service's own checks on events: the limits, and that JSON can hold them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import msgspec

from algorithms.errors import InvalidEvent
from service.errors import BadEvent, Problem, TooLarge
from service.instances.replica import Replica
from service.settings import Settings
from service.store.records import Kind

Event = dict[str, Any]
FindLines = Callable[[], Sequence[int] | None]

# A Redis string ends at 512 MB, and a table can grow a lot when each row gets its column names.
LARGEST_ENTRY = 500_000_000
ENCODE = msgspec.json.Encoder().encode


@dataclass(slots=True)
class Write:
    kind: Kind
    items: list[Any] = field(default_factory=list)
    encoded: bytes = b"[]"
    key: str | None = None
    digest: str | None = None
    find_lines: FindLines = lambda: None
    # Asked when the write's turn has come, with the time. On a no the write is dropped, and its answer is empty.
    only_if: Callable[[Replica, float], bool] | None = None

    @classmethod
    def expiry(cls) -> Self:
        return cls("events", only_if=Replica.expiry_due)

    @classmethod
    def adoption(cls, ids: list[str], incarnation: str) -> Self:
        return cls("adopt", ids, ENCODE(ids), only_if=lambda replica, _: replica.position.incarnation == incarnation)

    @classmethod
    def of_events(cls, events: list[Event], settings: Settings, find_lines: FindLines = lambda: None) -> Self:
        if len(events) > settings.max_batch_events:
            raise TooLarge(
                f"the batch has more than the limit of {settings.max_batch_events:,} events: split it",
                limit="max_batch_events",
            )
        write = cls("events", events, find_lines=find_lines)
        harmless_length = min(settings.max_element_bytes, settings.max_vector_length)
        nesting = settings.max_nesting
        texts: list[bytes] = []
        size = 0
        for event in events:
            try:
                text = ENCODE(event)
            except (UnicodeEncodeError, RecursionError):
                write._inspect(len(texts), 0, settings)
                raise
            # Walking every event would cost more than the engine does. Its JSON shows if it can be at fault: NaN is
            # written as null, and no text is deeper than its count of brackets.
            if len(text) > harmless_length or b"null" in text or text.count(b"[") + text.count(b"{") > nesting:
                write._inspect(len(texts), len(text), settings)
            if (size := size + len(text) + 1) > LARGEST_ENTRY:
                raise TooLarge(f"as JSON the batch is over {LARGEST_ENTRY:,} bytes: split it")
            texts.append(text)
        write.encoded = b"[%b]" % b",".join(texts)
        return write

    def refusal(self, error: InvalidEvent, kind: type[Problem] = BadEvent, limit: str | None = None) -> Problem:
        lines = self.find_lines()
        line = lines[error.position] if lines and error.position is not None else None
        event = None if error.position is None else error.position + 1
        detail = str(error) if line is None else f"line {line}, {error}"
        return kind(detail, event=event, line=line, id=error.id, field=error.field, limit=limit)

    def _inspect(self, position: int, size: int, settings: Settings) -> None:
        event = self.items[position]

        def refuse(name: str | None, reason: str, limit: str | None, kind: type[Problem] = BadEvent) -> Problem:
            error = InvalidEvent(name, reason)
            error.position = position
            error.id = str(event["id"])[:200] if isinstance(event.get("id"), str | int) else None
            return self.refusal(error, kind, limit)

        if size > settings.max_element_bytes:
            reason = f"the element has {size:,} bytes of JSON, and the limit is {settings.max_element_bytes:,}"
            raise refuse(None, reason, "max_element_bytes", TooLarge)
        for name, value in event.items():
            if name in ("vector", "column") and (length := vector_length(value)) > settings.max_vector_length:
                reason = f"it has {length:,} numbers, and the limit is {settings.max_vector_length:,}"
                raise refuse(name, reason, "max_vector_length")
            if flaw := find_flaw([name, value], settings.max_nesting):
                raise refuse(name, *flaw)


def vector_length(vector: object) -> int:
    """Of a list, or of float32 in base64. What is neither is left for the engine to refuse."""
    if isinstance(vector, str):
        return len(vector) * 3 // 16
    return len(vector) if isinstance(vector, list) else 0


def find_flaw(container: Iterable[Any], nesting: int) -> tuple[str, str | None] | None:
    """Why these values could not be stored and given back as they are, and the setting concerned, if any."""
    level = list(container)
    for _ in range(nesting):
        deeper: list[Any] = []
        nested = False
        for value in level:
            if isinstance(value, float):
                if not math.isfinite(value):
                    return f"numbers must be finite, not {value}", None
            elif isinstance(value, str):
                if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
                    return "text must be valid Unicode, with no lone surrogate", None
            elif isinstance(value, list | dict):
                nested = True
                deeper += [*value, *value.values()] if isinstance(value, dict) else value
        if not nested:
            return None
        level = deeper
    return f"it is nested more than {nesting} deep", "max_nesting"
