"""What the client and `LocalInstance` raise.

KeepsetError
├── InvalidInput        a config, an event or an option is wrong, or past a limit
├── Unauthorized        the API key is missing, wrong or read-only
├── NotFound            no such instance or element
├── Conflict            the name has another config, or the pins are infeasible
├── JobFailed           an optimization was cancelled or cut off
└── Unavailable         the service cannot be reached or is overloaded, and retrying did not help
    └── OutcomeUnknown  the same, for a write that may have been applied
"""

import re


class KeepsetError(Exception):
    """`code` is stable, and `detail` is the service's own message. `status` is None where no HTTP reply came.
    `limit` names the service's setting that was passed, if one was.

    After a write of several batches, the first `applied` events are in. `position` is the index, from 0, of the event
    at fault among all that were given.
    """

    def __init__(self, detail: str, code: str = "error", status: int | None = None, limit: str | None = None) -> None:
        super().__init__(detail)
        self.detail = detail
        self.code = code
        self.status = status
        self.limit = limit
        self.applied = 0

    def __str__(self) -> str:
        return f"{self.detail} (the first {self.applied:,} events were applied)" if self.applied else self.detail

    @property
    def position(self) -> int | None:
        place = re.match(r"event (\d+)", self.detail)
        return int(place[1]) - 1 if place else None

    def count_from(self, applied: int) -> None:
        """Renumbers the event at fault, given how many came in earlier batches."""
        self.applied = applied
        self.detail = re.sub(r"^event (\d+)", lambda place: f"event {int(place[1]) + applied}", self.detail)


class InvalidInput(KeepsetError, ValueError):
    pass


class Unauthorized(KeepsetError):
    pass


class NotFound(KeepsetError):
    pass


class Conflict(KeepsetError):
    pass


class JobFailed(KeepsetError):
    pass


class Unavailable(KeepsetError):
    pass


class OutcomeUnknown(Unavailable):
    pass
