"""Takes an instance's writes in order: validate, append, apply, answer. Writes that queue up share one append."""

import asyncio
import logging
import secrets
import time
from collections import deque
from typing import TYPE_CHECKING, Any, NamedTuple

import msgspec

from algorithms.errors import InfeasiblePins, InvalidEvent
from service import metrics
from service.errors import (
    OutcomeUnknown,
    Overloaded,
    PinConflict,
    Problem,
    StoreError,
    TooLarge,
    Unavailable,
)
from service.instances.replica import Replica
from service.instances.writes import Write, count_after
from service.store.records import Entry, Position, seal

if TYPE_CHECKING:
    from service.instances.instance import Instance

logger = logging.getLogger(__name__)

GROUP_WRITES = 256
GROUP_BYTES = 1 << 20
# Up to here, a group may be handled on the event loop.
SMALL_EVENTS = 64
SMALL_BYTES = 64 << 10
CONTENTION_SECONDS = 20


class Accepted(NamedTuple):
    entry: Entry
    batch: Any
    sealed: bytes


# An entry to append; or an answer or a refusal, which need none.
Verdict = Accepted | bytes | Problem


class Writer:
    def __init__(self, instance: "Instance") -> None:
        self.writing: Position | None = None
        self.in_doubt = False
        self._instance = instance
        self._queue: deque[tuple[Write, asyncio.Future[bytes | Problem]]] = deque()
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None

    async def submit(self, write: Write) -> bytes:
        limit = self._instance.settings.max_queued_writes
        if len(self._queue) >= limit:
            raise Overloaded(f"{limit:,} writes are already waiting for this instance", limit="max_queued_writes")
        loop = asyncio.get_running_loop()
        done: asyncio.Future[bytes | Problem] = loop.create_future()
        self._queue.append((write, done))
        self._task = self._task or loop.create_task(self._drain())
        result = await done
        if isinstance(result, Problem):
            raise result.copy()
        return result

    async def _drain(self) -> None:
        try:
            while self._queue:
                await self._serve(self._take_group())
        finally:
            self._task = None

    def _take_group(self) -> list[tuple[Write, asyncio.Future[bytes | Problem]]]:
        """Only batches of events share a group, and a repeated key waits for the answer to its first use."""
        group = [self._queue.popleft()]
        first = group[0][0]
        size, keys = len(first.encoded), {first.key}
        while self._queue and first.kind == "events" and len(group) < GROUP_WRITES:
            write = self._queue[0][0]
            size += len(write.encoded)
            if write.kind != "events" or size > GROUP_BYTES or (write.key is not None and write.key in keys):
                break
            keys.add(write.key)
            group.append(self._queue.popleft())
        return group

    async def _serve(self, group: list[tuple[Write, asyncio.Future[bytes | Problem]]]) -> None:
        results: list[bytes | Problem]
        try:
            async with self._instance as replica:
                results = await self._commit(replica, [write for write, _ in group])
        except Problem as problem:
            results = [problem.copy()] * len(group)
        except Exception:
            logger.exception("A write failed", extra={"instance": self._instance.name})
            lost = OutcomeUnknown("the write failed midway: repeat it with the same Idempotency-Key")
            results = [lost if self.writing else Problem("the write failed; the log has the cause")] * len(group)
        self.writing = None
        for (_, done), result in zip(group, results, strict=True):
            if not done.done():
                done.set_result(result)

    async def _commit(self, replica: Replica, writes: list[Write]) -> list[bytes | Problem]:
        small = sum(len(write.items) for write in writes) <= SMALL_EVENTS
        small = small and writes[0].kind == "events" and sum(len(write.encoded) for write in writes) <= SMALL_BYTES
        deadline = time.monotonic() + CONTENTION_SECONDS
        while True:
            verdicts = self._judge(replica, writes) if small else await asyncio.to_thread(self._judge, replica, writes)
            accepted = [verdict for verdict in verdicts if isinstance(verdict, Accepted)]
            head = replica.position
            try:
                if accepted and (new := await self._append(head, accepted)):
                    break
                # A refusal or a remembered answer holds only if it was judged at the head, so that is checked too.
                replica = await self._instance.catch_up()
                if not accepted and any(verdict and isinstance(verdict, bytes) for verdict in verdicts):
                    await self._instance.log.vouch(head)
            except StoreError as error:
                return [error.copy() if isinstance(verdict, Accepted) else verdict for verdict in verdicts]
            if not accepted and replica.position == head:
                return [verdict for verdict in verdicts if not isinstance(verdict, Accepted)]
            if time.monotonic() > deadline:
                raise Unavailable("other nodes keep writing to this instance first: send its writes to one node")
        steps = (
            replica.state.apply(Position(new.incarnation, version, new.stamp), entry, batch)
            for version, (entry, batch, _) in enumerate(accepted, head.version + 1)
        )
        answers = iter(await replica.advance(steps, len(accepted), small))
        metrics.ENTRIES.inc(len(accepted))
        if writes[0].kind == "checkpoint" and replica.snapshot_failed:
            raise OutcomeUnknown("the checkpoint is logged, but Redis did not take its snapshot: request a new one")
        results: list[bytes | Problem] = []
        events = 0
        for write, verdict in zip(writes, verdicts, strict=True):
            results.append(next(answers).answer if isinstance(verdict, Accepted) else verdict)
            events += len(write.items) if isinstance(verdict, Accepted) and write.kind == "events" else 0
        metrics.EVENTS.inc(events)
        return results

    async def _append(self, head: Position, accepted: list[Accepted]) -> Position | None:
        self.writing = Position(head.incarnation, head.version + len(accepted), secrets.token_hex(6))
        try:
            if await self._instance.log.append(head, self.writing, [verdict.sealed for verdict in accepted]):
                return self.writing
        except OutcomeUnknown:
            self.in_doubt = True
            raise
        self.writing = None
        metrics.CONFLICTS.inc()
        return None

    def _judge(self, replica: Replica, writes: list[Write]) -> list[Verdict]:
        """Validates each write against the state and the writes accepted before it. Changes nothing."""
        state, status = replica.state, replica.state.status
        at = max(time.time(), status.at)
        draft = state.selector.draft()
        batches: list[list[Any]] = []
        most_live = status.live
        verdicts: list[Verdict] = []
        for write in writes:
            try:
                if write.key is not None and (answer := state.answers.recall(write.key, write.digest, at)):
                    verdicts.append(answer)
                    continue
                if write.only_if and not write.only_if(replica, at):
                    verdicts.append(b"")
                    continue
                batch = None
                if write.kind == "events":
                    if most_live + len(write.items) > self._instance.settings.max_elements:
                        self._require_room(replica, [*batches, write.items])
                    batch = draft.check(write.items, at)
                    batches.append(write.items)
                    most_live += batch.inserts
                sealed = seal(Entry(write.kind, at, msgspec.Raw(write.encoded), write.key, write.digest))
                verdicts.append(Accepted(Entry(write.kind, at, write.items, write.key, write.digest), batch, sealed))
            except InvalidEvent as error:
                verdicts.append(write.refusal(error))
            except InfeasiblePins as error:
                verdicts.append(PinConflict(str(error), id=error.id))
            except Problem as problem:
                verdicts.append(problem.copy())
        return verdicts

    def _require_room(self, replica: Replica, batches: list[list[Any]]) -> None:
        """An instance past the limit, as after the limit was lowered, may still shrink and be updated."""
        limit, selector = self._instance.settings.max_elements, replica.state.selector
        windowed = replica.config.get("window", {}).get("size", limit + 1) <= limit and selector.live <= limit
        if not windowed and (count := count_after(selector, batches)) > max(limit, selector.live):
            raise TooLarge(
                f"the instance would hold {count:,} elements, and the limit is {limit:,}", limit="max_elements"
            )
