"""A render on several threads. numpy, the decoders and the writers work without the lock."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import TypeVar

_T = TypeVar("_T")
_DEPTH = 3

Advance = Callable[[float], None]
"""Told how much more work has been done. An exception from it ends that work."""

Task = Callable[[Advance], None]


def prefetched(items: Iterator[_T]) -> Generator[_T, None, None]:
    """The same items, each made a little before it is needed. Closing it waits for the thread."""
    with ThreadPoolExecutor(1, "render") as thread:
        coming = deque(thread.submit(next, items, None) for _ in range(_DEPTH))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, items, None))
            yield item


def cores() -> int:
    """The number of cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_together(tasks: Sequence[Task], threads: int, advance: Advance) -> None:
    """Run tasks in parallel, calling `advance` on this thread. A failure first stops them all."""
    if min(threads, len(tasks)) <= 1:
        for task in tasks:
            task(advance)
        return
    news: SimpleQueue[float | Future[None]] = SimpleQueue()
    room, stopping = threading.Semaphore(_DEPTH * threads), threading.Event()

    def tell(amount: float) -> None:
        news.put(amount)
        room.acquire()
        if stopping.is_set():
            room.release()  # for the next that is waiting
            raise CancelledError

    pool = ThreadPoolExecutor(threads, "export")
    try:
        for task in tasks:
            pool.submit(task, tell).add_done_callback(news.put)
        for _ in tasks:
            while not isinstance(item := news.get(), Future):
                advance(item)
                room.release()
            item.result()
    finally:
        stopping.set()
        room.release()
        pool.shutdown(cancel_futures=True)
