"""Whether anyone else would notice if a request kept the event loop for some milliseconds.

Work on a thread holds no one up, but handing it over costs a batch of some hundred events a fifth of its time.
"""

import time

QUIET_SECONDS = 1.0
# The most that a request which is alone has handled on the event loop.
LONE_BYTES = 128 << 10


class Traffic:
    """Each request runs inside `with traffic`."""

    def __init__(self) -> None:
        self._open = 0
        self._crowded_until = 0.0

    def __enter__(self) -> None:
        self._open += 1

    def __exit__(self, *error: object) -> None:
        if self._open > 1:
            self._crowded_until = time.monotonic() + QUIET_SECONDS
        self._open -= 1

    @property
    def alone(self) -> bool:
        """Whether the request that asks is the only one open, and none have overlapped lately."""
        return self._open == 1 and time.monotonic() >= self._crowded_until
