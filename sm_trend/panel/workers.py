"""Hand a panel's work to an executor, and keep whatever comes back."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Hashable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, NamedTuple

from .recipe import Outcome, Work, reason

CHUNKS_IN_FLIGHT = 256
# Seconds between two looks at the futures: `wait` does not wake for one that was cancelled before it ran.
PATIENCE = 0.1


class Chunk(NamedTuple):
    """Without `work` of its own, its series are fitted one by one."""

    names: Sequence[Hashable]
    work: Work | None = None


def chunks_of(names: Sequence[Hashable], size: int) -> list[Chunk]:
    return [Chunk(names[first : first + size]) for first in range(0, len(names), size)]


def run(
    chunks: Sequence[Chunk], one_by_one: Callable[[Sequence[Hashable]], Work], executor: Executor | None
) -> Generator[dict[Hashable, Outcome | str], None, None]:
    """Yield the outcomes of each chunk as it ends, until every series has one.

    What the executor loses has failed. It is not tried again here, as it may be what killed a worker.
    """
    waiting = deque(chunks)
    running: dict[Future[Any], Sequence[Hashable]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < (1 if executor is None else CHUNKS_IN_FLIGHT):
                names, work = waiting.popleft()
                running[_submit(executor, work or one_by_one(names))] = names
            wait(running, PATIENCE, FIRST_COMPLETED)
            for future in [each for each in running if each.done()]:
                names = running.pop(future)
                outcomes = list(zip(names, _outcomes(future, len(names))))
                ended = {name: outcome for name, outcome in outcomes if outcome is not None}
                left = [name for name, outcome in outcomes if outcome is None]
                waiting.extend(chunks_of(left, max(len(ended), 1)))
                yield ended
    finally:
        for future in running:
            future.cancel()


def _submit(executor: Executor | None, work: Work) -> Future[Any]:
    future: Future[Any] = Future()
    if executor is None:
        future.set_result(work())
        return future
    try:
        return executor.submit(work)
    except Exception as error:
        future.set_exception(error)
        return future


def _outcomes(future: Future[Any], count: int) -> Sequence[Outcome | str | None]:
    if future.cancelled():
        return ["CancelledError: the executor cancelled the work."] * count
    error = future.exception()
    return future.result() if error is None else [f"{reason(error)} (from the executor)"] * count
