"""An HTTP client that does almost nothing, so that on a small machine a benchmark measures the server."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Wire:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer

    async def time(self, method: str, path: str, body: bytes = b"") -> float:
        """The seconds until the whole reply, which must be a 200."""
        start = time.perf_counter()
        head = f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
        self._writer.write(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
        headers = await self._reader.readuntil(b"\r\n\r\n")
        reply = await self._reader.readexactly(int(headers.partition(b"content-length:")[2].partition(b"\r")[0]))
        if not headers.startswith(b"HTTP/1.1 200"):
            raise RuntimeError(f"{method} {path}: {reply.decode()}")
        return time.perf_counter() - start


@asynccontextmanager
async def connect(port: int) -> AsyncIterator[Wire]:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        yield Wire(reader, writer)
    finally:
        writer.close()
