"""One pool of threads for work that releases the interpreter's lock."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

Item = TypeVar("Item")
Output = TypeVar("Output")


def threads_asked_for() -> int | None:
    asked = os.environ.get("FAIRSEAT_THREADS", "")
    return int(asked) if asked.isdecimal() and int(asked) > 0 else None


def thread_count() -> int:
    """`FAIRSEAT_THREADS` if set, else the cores that this process may use."""
    if asked := threads_asked_for():
        return asked
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process too, because a forked child inherits a pool without its threads."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(threads, thread_name_prefix="fairseat")


def in_parallel(work: Callable[[Item], Output], items: Sequence[Item]) -> Iterator[Output]:
    """The answers in the order of `items`, so that no result depends on the number of threads."""
    threads = thread_count() if len(items) > 1 else 1
    if threads == 1:
        return map(work, items)
    return _pool(threads, os.getpid()).map(work, items)
