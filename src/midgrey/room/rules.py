"""What a profile asks of a room's layout, read from its requirements."""

from dataclasses import dataclass

from midgrey.standards.profiles import Profile, find_profile
from midgrey.standards.requirements import Limit, Near, Requirement, Within

_USUAL = "bt710"  # lends its background where there is no profile, and its angle where a profile has none


@dataclass(frozen=True)
class Backdrop:
    """The least angles that the lit background must subtend at every seat."""

    wide: float
    high: float
    clause: str
    interim: bool = False


@dataclass(frozen=True)
class Rules:
    profile: str | None
    distances: tuple[float, ...]  # in picture heights, the usual first; none if the design distance serves
    thirds: bool  # three observers each face a third of the screen, so no angle applies
    angle: float  # to either side of the screen's normal
    angle_clause: str
    backdrops: tuple[Backdrop, ...]


def rules_of(name: str | None) -> Rules:
    """
    >>> rules_of("bt1129-lab").distances, rules_of("bt1129-lab").backdrops[0].wide
    ((6, 4), 57)
    """
    usual = find_profile(_USUAL)
    profile = find_profile(name) if name else usual
    rows = _by_fact(profile)
    distance = rows["distance"].limit if name and "distance" in rows else None
    angle = rows.get("angle") or _by_fact(usual)["angle"]
    backdrops = []
    if "background_wide" in rows:
        wide, high = rows["background_wide"], rows["background_high"]
        backdrops.append(Backdrop(_range(wide.limit).low, _range(high.limit).low, wide.clause))
        if wide.interim and high.interim:
            backdrops.append(Backdrop(_range(wide.interim).low, _range(high.interim).low, wide.clause, True))
    return Rules(
        profile.name if name else None,
        distance.targets if isinstance(distance, Near) else (),
        "thirds" in rows,
        _range(angle.limit).high,
        angle.clause,
        tuple(backdrops),
    )


def _by_fact(profile: Profile) -> dict[str, Requirement]:
    return {row.fact: row for row in profile.requirements}


def _range(limit: Limit) -> Within:
    if not isinstance(limit, Within):
        raise TypeError(f"An angle is limited by a range, not by {limit}.")
    return limit
