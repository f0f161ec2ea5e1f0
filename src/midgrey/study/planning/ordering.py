"""Random orders in which conditions are spread evenly and no source comes twice running."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


def rounds(
    sources: Sequence[str], items: Sequence[T], repetitions: int, random: Random
) -> list[list[tuple[str, T]]]:
    """Every item with every source, `repetitions` times, in rounds that each hold every item once.

    Items step through the sources from evenly dealt starting points, as in a Latin rectangle. So no source
    fills more of a round than it must, and with two sources or more an order without neighbours exists.
    """
    count = len(sources)
    cycle = random.sample(sources, count)
    starts = random.sample(range(count), count)
    dealt = [(starts[index % count], item) for index, item in enumerate(random.sample(items, len(items)))]
    ordered: list[list[tuple[str, T]]] = []
    for step in range(count * repetitions):
        members = [(cycle[(start + step) % count], item) for start, item in dealt]
        before = ordered[-1][-1][0] if ordered else None
        ordered.append(apart(members, before, random))
    return ordered


def apart(members: list[tuple[str, T]], before: str | None, random: Random) -> list[tuple[str, T]]:
    """Shuffle so that neighbours differ in source where they can, and the first differs from `before`."""
    waiting = random.sample(members, len(members))
    left = Counter(source for source, _ in waiting)
    ordered = []
    while waiting:
        most, count = left.most_common(1)[0]
        if 2 * count > len(waiting):  # it needs every other place from here on
            index = next(i for i, (source, _) in enumerate(waiting) if source == most)
        else:
            index = next(i for i, (source, _) in enumerate(waiting) if source != before)
        ordered.append(waiting.pop(index))
        before = ordered[-1][0]
        left[before] -= 1
    return ordered


def lead_in(
    sources: Sequence[str], items: Sequence[T], count: int, following: str, random: Random
) -> list[tuple[str, T]]:
    """`count` openers that span the list of items, and lead up to the source `following` without a repeat."""
    cycle = random.sample(sources, len(sources))
    start = cycle.index(following) if following in cycle else 0
    if count <= len(items):
        span = [items[round(index * (len(items) - 1) / max(count - 1, 1))] for index in range(count)]
        if count == 1:
            span = [items[len(items) // 2]]
    else:
        span = [items[index % len(items)] for index in range(count)]
    random.shuffle(span)
    return [(cycle[(start - count + index) % len(cycle)], item) for index, item in enumerate(span)]
