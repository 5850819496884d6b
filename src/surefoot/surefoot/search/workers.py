"""Processes that share out a list of jobs."""

import ctypes
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from typing import Any, TypeVar

from surefoot.core.errors import SurefootError

T = TypeVar("T")
_PR_SET_PDEATHSIG = 1


def follow_parent() -> None:
    """Make this worker die with its parent, and leave Ctrl-C to that."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)


class Workers:
    """They are forked at the first job, and so inherit whatever has been compiled by then."""

    def __init__(self, count: int = 0) -> None:
        """Zero means one for each core."""
        self.count = count or len(os.sched_getaffinity(0))
        self._pool = ProcessPoolExecutor(self.count, get_context("fork"), follow_parent)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def map(self, function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
        """Return the results in order."""
        return list(self.each(function, *arguments))

    def each(self, function: Callable[..., T], *arguments: Iterable[Any]) -> Iterator[T]:
        """Yield them as they come."""
        try:
            yield from self._pool.map(function, *arguments)
        except BrokenProcessPool as error:
            raise SurefootError(
                "A worker was killed, perhaps for lack of memory. Go on with fewer workers."
            ) from error
