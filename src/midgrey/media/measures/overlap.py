"""Letting one stage of a measurement run beside the next."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
_AHEAD = 3  # items


def read_ahead(items: Iterator[T]) -> Iterator[T]:
    """The same items, none of which may be None, made a little early by another thread."""

    def take() -> T | None:
        return next(items, None)

    with ThreadPoolExecutor(1, "read-ahead") as thread:
        coming = deque(thread.submit(take) for _ in range(_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(take))
            yield item
