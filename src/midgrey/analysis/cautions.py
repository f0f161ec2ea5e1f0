"""Warnings about a panel that hold for every kind of test."""

from collections.abc import Iterator

from midgrey.standards.bt500 import MIN_OBSERVERS

_MANY_REJECTED = 0.2  # share of a panel


def informal(counted: int) -> Iterator[str]:
    if counted < MIN_OBSERVERS:
        yield (
            f"The test is informal: BT.500 asks for at least {MIN_OBSERVERS} observers, "
            f"and these scores rest on {counted}."
        )


def many_rejected(rejected: int, panel: int) -> Iterator[str]:
    if rejected > _MANY_REJECTED * panel:
        yield (
            f"Screening rejected {rejected} of {panel} observers. So many suggests that the rule does not "
            "suit this test: compare the scores before screening."
        )


def in_group(by: str | None, name: str | None) -> str:
    """What opens a warning about one group."""
    return "" if by is None else f"{by} {name or '(blank)'}: "
