"""The public faces of the calls: blocking, and for asyncio."""

from typing import Self

import httpx

from keepset.remote.calls import ClientCalls, InstanceCalls
from keepset.remote.drivers import async_iterable, awaitable, blocking, iterable


class Instance(InstanceCalls):
    """One collection and its solution, on a service."""

    insert = blocking(InstanceCalls._insert)
    delete = blocking(InstanceCalls._delete)
    apply = blocking(InstanceCalls._apply)
    solution = blocking(InstanceCalls._solution)
    element = blocking(InstanceCalls._element)
    evaluate = blocking(InstanceCalls._evaluate)
    info = blocking(InstanceCalls._info)
    structure = blocking(InstanceCalls._structure)
    snapshot = blocking(InstanceCalls._snapshot)
    optimize = blocking(InstanceCalls._optimize)
    export = iterable(InstanceCalls._export)
    changes = iterable(InstanceCalls._changes)


class AsyncInstance(InstanceCalls):
    """`Instance` for asyncio."""

    insert = awaitable(InstanceCalls._insert)
    delete = awaitable(InstanceCalls._delete)
    apply = awaitable(InstanceCalls._apply)
    solution = awaitable(InstanceCalls._solution)
    element = awaitable(InstanceCalls._element)
    evaluate = awaitable(InstanceCalls._evaluate)
    info = awaitable(InstanceCalls._info)
    structure = awaitable(InstanceCalls._structure)
    snapshot = awaitable(InstanceCalls._snapshot)
    optimize = awaitable(InstanceCalls._optimize)
    export = async_iterable(InstanceCalls._export)
    changes = async_iterable(InstanceCalls._changes)


class Client(ClientCalls[httpx.Client, Instance]):
    """A connection to a Keepset service. Threads may share one."""

    _http_type = httpx.Client
    _handle_type = Instance

    create = blocking(ClientCalls[httpx.Client, Instance]._create)
    instances = blocking(ClientCalls._instances)
    drop = blocking(ClientCalls._drop)

    def close(self) -> None:
        self._session.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncClient(ClientCalls[httpx.AsyncClient, AsyncInstance]):
    """`Client` for asyncio."""

    _http_type = httpx.AsyncClient
    _handle_type = AsyncInstance

    create = awaitable(ClientCalls[httpx.AsyncClient, AsyncInstance]._create)
    instances = awaitable(ClientCalls._instances)
    drop = awaitable(ClientCalls._drop)

    async def aclose(self) -> None:
        await self._session.http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()
