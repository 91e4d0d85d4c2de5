"""Hand a panel's work to an executor, and keep whatever comes back."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Hashable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

from .recipe import Outcome, Outcomes, Work, reason

CHUNKS_IN_FLIGHT = 256  # Enough to keep a cluster busy, without a copy of all the data in its queue.
# Seconds between two looks at the futures: `wait` does not wake for one that was cancelled before it ran.
PATIENCE = 0.1


class Chunk(NamedTuple):
    """Series that go to a worker together. Without `work` of their own, they are fitted one by one."""

    names: Sequence[Hashable]
    work: Work | None = None


def chunks_of(names: Sequence[Hashable], size: int) -> list[Chunk]:
    """Cut the names into chunks of `size`, of which the last may be smaller."""
    return [Chunk(names[first : first + size]) for first in range(0, len(names), size)]


def run(
    chunks: Sequence[Chunk], one_by_one: Callable[[Sequence[Hashable]], Work], executor: Executor | None
) -> Generator[dict[Hashable, Outcome | str], None, None]:
    """Yield the outcomes of each chunk as it ends, until every series has one.

    What the executor loses has failed. It is not tried again here, as it may be what killed a worker.
    """
    waiting = deque(chunks)
    running: dict[Future[Outcomes], Sequence[Hashable]] = {}
    most_running = 1 if executor is None else CHUNKS_IN_FLIGHT
    try:
        while waiting or running:
            while waiting and len(running) < most_running:
                chunk = waiting.popleft()
                running[_submit(executor, chunk.work or one_by_one(chunk.names))] = chunk.names
            wait(running, PATIENCE, FIRST_COMPLETED)
            for future in [each for each in running if each.done()]:
                names = running.pop(future)
                outcomes = dict(zip(names, _outcomes(future, len(names))))
                ended = {name: outcome for name, outcome in outcomes.items() if outcome is not None}
                unfinished = [name for name in outcomes if name not in ended]
                # What one turn has managed is a good size for the next chunks.
                waiting.extend(chunks_of(unfinished, max(len(ended), 1)))
                yield ended
    finally:
        for future in running:
            future.cancel()


def _submit(executor: Executor | None, work: Work) -> Future[Outcomes]:
    """Start the work, or without an executor do it now. An executor's refusal becomes the future's error."""
    future: Future[Outcomes] = Future()
    if executor is None:
        future.set_result(work())
        return future
    try:
        return executor.submit(work)
    except Exception as error:
        future.set_exception(error)
        return future


def _outcomes(future: Future[Outcomes], count: int) -> Outcomes:
    """The outcomes of a finished chunk of `count` series. If the executor lost it, each has failed."""
    if future.cancelled():
        return ["CancelledError: the executor cancelled the work."] * count
    error = future.exception()
    return future.result() if error is None else [f"{reason(error)} (from the executor)"] * count
