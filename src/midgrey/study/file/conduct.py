"""The study file's tables on how the test is conducted: panel, plan, timing, playout and wording."""

from typing import Literal

from pydantic import Field

from midgrey.errors import MidgreyError, suggest
from midgrey.media.picture.formats import Rendition, Storage
from midgrey.schema import Table
from midgrey.standards import bt500
from midgrey.standards.methods import Experts


class Panel(Table):
    observers: int = Field(bt500.MIN_OBSERVERS, ge=1, le=10_000)
    seats: int = Field(1, ge=1, le=1000)  # observers who watch one showing together
    rotate: bool = False  # every observer takes the whole test in every seat
    displays: Literal["all", "one"] = "all"  # how many of several displays each observer sees


class Planning(Table):
    repetitions: int = Field(1, ge=1, le=100)
    training: int | None = Field(None, ge=0, le=100)  # trials; by default up to five, on training sources
    dummies: int = Field(bt500.FIRST_DUMMIES, ge=0, le=100)  # in an observer's first session
    later_dummies: int = Field(bt500.LATER_DUMMIES, ge=0, le=100)
    session_minutes: float | None = Field(None, gt=0)  # by default the method's limit
    fill: bool | None = None  # repeat pairings to fill a continuous session; by default if they conform
    parts: int = Field(1, ge=1, le=1000)  # share the test out: each observer sees one, and the common set
    common: tuple[str, ...] | None = None  # conditions or stimuli that every part holds; by default a spread
    # Where a source's versions are browsed. These rules are unconfirmed.
    versions: int = Field(10, ge=2, le=26)  # more of one source draw a warning
    whole_first: bool = True  # a version must play to its end before it is marked or stopped
    reshuffle: bool = True  # letters are drawn for each source, and not once for each observer


class Pairs(Table):
    """For a paired comparison."""

    ties: bool = False  # offer "no difference" in a forced choice
    minutes: float | None = Field(None, gt=0)  # one observer's time in all; by default, what all pairs take


class ExpertRules(Table):
    """For expert viewing."""

    fewest: int = Field(Experts.fewest, ge=1, le=10_000)
    min_correlation: float = Field(Experts.min_correlation, ge=-1, le=1)
    intervals_from: int = Field(Experts.intervals_from, ge=1, le=10_000)


class Timing(Table):
    """In seconds."""

    title: float = Field(1, ge=0, le=60)  # the grey that opens a trial, and names its first picture
    grey: float = Field(bt500.GREY_SECONDS, ge=0, le=60)
    vote: float | None = Field(None, gt=0, le=600)  # by default the method's
    still: float | None = Field(None, gt=0, le=600)  # one showing of a still picture
    wait_for_votes: bool = True  # hold the closing grey until every seat has voted


PLAYERS = ("browser", "mpv", "cues")


class Playout(Table):
    grey_level: int = Field(bt500.MID_GREY, ge=16, le=235)  # 8-bit narrow-range luma
    max_dropped_frames: int = Field(0, ge=0)  # in one picture; more makes its showing faulty
    max_time_error: float | None = Field(None, gt=0)  # seconds; by default 2 %, within 0.1 to 0.25 s
    faulty: Literal["repeat", "exclude", "keep"] = "repeat"
    repeats: int = Field(1, ge=1, le=5)  # of one trial
    range: Literal["full", "limited"] = "full"  # of the RGB that mpv sends to the display
    player: Literal["browser", "mpv", "cues"] = "browser"
    storage: Storage = "fast"

    def rendition(self, player: str | None = None) -> Rendition:
        """What a player is given; by default the study's own."""
        if (player := player or self.player) not in PLAYERS:
            raise MidgreyError("--player", f'"{player}" is not a player.', suggest(player, PLAYERS))
        return "rgb" if player == "browser" else "native"


class Wording(Table):
    """Replaces what observers read, for a panel in another language."""

    language: str = "en"
    instructions: str | None = None
    question: str | None = None
    grades: tuple[str, ...] | None = None  # from the top of the scale down
    source: str | None = None  # the caption before the source, in expert viewing
    sheet: str | None = None  # how to mark a paper score sheet
    phrases: dict[str, str] = Field(default_factory=dict)  # the pages' other words, by key
