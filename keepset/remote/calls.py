"""Every call of the client, as a plan."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Generic, TypeVar
from urllib.parse import quote

import httpx
import msgspec

from keepset.encoding import encode
from keepset.errors import InvalidInput, JobFailed, KeepsetError
from keepset.inputs import Id, Spec, deletions, id_list, insertions, make_config, needs_config
from keepset.remote.batches import BATCH_SIZE, send_events
from keepset.remote.feed import follow
from keepset.remote.session import Http, Session
from keepset.remote.steps import Emit, Lines, Pause, Plan, Stream
from keepset.results import Change, Evaluation, Optimization, Solution, Write

INSTANCES = "/v1/instances"
Handle = TypeVar("Handle")


def segment(name: Id) -> str:
    if name in ("", ".", ".."):
        raise InvalidInput(f"{name!r} cannot be a name or an id", "invalid_request")
    return quote(str(name), safe="", errors="surrogatepass")


def instance_path(name: str) -> str:
    if "/" in str(name):  # the service would take it for another route
        raise InvalidInput(f"{name!r} cannot be an instance's name, since it holds a '/'", "invalid_request")
    return f"{INSTANCES}/{segment(name)}"


class InstanceCalls:
    def __init__(self, session: Session[Any], name: str) -> None:
        self.name = name
        self._session = session
        self._path = instance_path(name)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} at {self._session.url}>"

    def _insert(self, /, data: Any, *, batch_size: int = BATCH_SIZE, **fields: Any) -> Plan[Write]:
        """Inserts or replaces elements: dicts, or the rows of an array, a sparse matrix or a data frame, or a graph."""
        config = (yield from self._info())["config"] if needs_config(data, fields) else {}
        return (yield from self._apply(insertions(data, fields, config), batch_size=batch_size))

    def _delete(self, ids: Id | Iterable[Id], *, batch_size: int = BATCH_SIZE) -> Plan[Write]:
        """Deletes one id or many. One that is not there counts as `missing`."""
        return self._apply(deletions(ids), batch_size=batch_size)

    def _apply(
        self,
        events: Iterable[Mapping[str, Any]],
        *,
        batch_size: int = BATCH_SIZE,
        progress: Callable[[int], object] | None = None,
    ) -> Plan[Write]:
        """Applies inserts and deletes in order. Each batch is all or nothing, and `progress` gets the count so far."""
        return send_events(self._session, f"{self._path}/events", events, batch_size, progress)

    def _solution(self, *, members: bool = False) -> Plan[Solution]:
        """The current solution; with `members`, also each member's gain and meta, best first."""
        reply = yield from self._session.call("GET", f"{self._path}/solution{'?include=members' if members else ''}")
        return msgspec.convert(reply, Solution)

    def _element(self, id: Id) -> Plan[dict[str, Any]]:
        """An element, and why it is in or out of the solution."""
        return self._session.call("GET", f"{self._path}/elements/{segment(id)}")

    def _evaluate(self, ids: Iterable[Id]) -> Plan[Evaluation]:
        """The value of any set of live elements, and whether it is feasible."""
        reply = yield from self._session.call("POST", f"{self._path}/evaluate", encode({"ids": id_list(ids)}))
        return msgspec.convert(reply, Evaluation)

    def _info(self) -> Plan[dict[str, Any]]:
        """The config and the counts."""
        return self._session.call("GET", self._path)

    def _structure(self) -> Plan[dict[str, Any]]:
        """The sizes of the levels or caches, and counts of work."""
        return self._session.call("GET", f"{self._path}/structure")

    def _snapshot(self) -> Plan[None]:
        """Checkpoints now, which also erases what deleted elements held."""
        yield from self._session.call("POST", f"{self._path}/snapshot", write=True)

    def _optimize(
        self,
        solver: str = "auto",
        *,
        epsilon: float | None = None,
        seed: int | None = None,
        adopt: bool = True,
        progress: Callable[[float], object] | None = None,
    ) -> Plan[Optimization]:
        """Solves from scratch and waits; with `adopt`, a better result is served. Interrupting cancels the job."""
        options = {"solver": solver, "epsilon": epsilon, "seed": seed, "adopt": adopt}
        body = encode({name: value for name, value in options.items() if value is not None})
        job = yield from self._session.call("POST", f"{self._path}/optimize", body, write=True)
        path = f"{self._path}/jobs/{job['id']}"
        pause = 0.01
        try:
            while job["status"] == "running":
                if progress:
                    progress(job["progress"])
                yield Pause(pause := min(1.5 * pause, 0.5))
                job = yield from self._session.call("GET", path)
        except (KeyboardInterrupt, asyncio.CancelledError):
            with suppress(KeepsetError):
                yield from self._session.call("DELETE", path)
            raise
        if not job.get("result"):
            raise JobFailed(f"the job ended as {job['status']}: {job.get('error') or 'no result'}", job["status"])
        if progress:
            progress(1.0)
        return msgspec.convert(job["result"], Optimization)

    def _export(self) -> Stream[dict[str, Any]]:
        """The live elements, in a form that `insert` takes back."""
        yield from self._session.open(f"{self._path}/export")
        reader = Lines()
        try:
            while (lines := (yield from reader.read())) is not None:
                for line in filter(None, lines):
                    yield Emit(msgspec.json.decode(line))
        except httpx.RequestError as cause:
            raise self._session.unreachable(cause) from None

    def _changes(self) -> Stream[Change]:
        """The solution as it is, then each change of it, for ever."""
        return follow(self._session, f"{self._path}/changes")


class ClientCalls(Generic[Http, Handle]):
    _http_type: type[Http]
    _handle_type: Callable[[Session[Http], str], Handle]

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        timeout: float | None = 300.0,
        retries: int = 6,
        **httpx_options: Any,
    ) -> None:
        """`url` and `api_key` default to KEEPSET_URL and KEEPSET_API_KEY. Other options go to httpx."""
        self._session: Session[Http] = Session(self._http_type, url, api_key, timeout, retries, httpx_options)
        self.url = self._session.url

    def instance(self, name: str) -> Handle:
        """A handle on an instance that exists. This makes no request."""
        return self._handle_type(self._session, name)

    def _create(self, /, name: str, objective: Spec, constraint: Spec = "cardinality", **options: Any) -> Plan[Handle]:
        """Creates an instance, or opens one that has this same config."""
        config = make_config(objective, constraint, options)
        yield from self._session.call("PUT", instance_path(name), encode(config))
        return self.instance(name)

    def _instances(self) -> Plan[list[dict[str, Any]]]:
        """Every instance's name, types and counts."""
        reply = yield from self._session.call("GET", INSTANCES)
        return list(reply["instances"])

    def _drop(self, name: str) -> Plan[None]:
        """Deletes an instance with all its elements."""
        yield from self._session.call("DELETE", instance_path(name))
