"""The study file's tables and keys."""

from pathlib import Path

from pydantic import Field, PrivateAttr

from midgrey.schema import Table
from midgrey.standards import bt500
from midgrey.standards.methods import Method, find_method
from midgrey.study.material import Condition, Picture, Source

FORMAT = 1  # the newest version of the study file that this release reads


class Panel(Table):
    observers: int = Field(bt500.MIN_OBSERVERS, ge=1, le=10_000)
    seats: int = Field(1, ge=1, le=1000)  # observers who watch one showing together


class Planning(Table):
    repetitions: int = Field(1, ge=1, le=100)
    training: int | None = Field(None, ge=0, le=100)  # trials; by default up to five, on training sources
    dummies: int = Field(bt500.FIRST_DUMMIES, ge=0, le=100)  # in an observer's first session
    later_dummies: int = Field(bt500.LATER_DUMMIES, ge=0, le=100)
    session_minutes: float | None = Field(None, gt=0)  # by default the method's limit


class Timing(Table):
    """In seconds."""

    grey: float = Field(bt500.GREY_SECONDS, ge=0, le=60)
    vote: float | None = Field(None, gt=0, le=600)  # by default the method's
    still: float | None = Field(None, gt=0, le=600)  # one showing of a still picture
    wait_for_votes: bool = True  # hold the closing grey until every seat has voted


class Playout(Table):
    grey_level: int = Field(bt500.MID_GREY, ge=16, le=235)  # 8-bit narrow-range luma


class Wording(Table):
    """Replaces what observers read, for a panel in another language."""

    language: str = "en"
    instructions: str | None = None
    question: str | None = None
    grades: tuple[str, ...] | None = None  # from the top of the scale down
    phrases: dict[str, str] = Field(default_factory=dict)  # the pages' other words, by key


class Study(Table):
    format: int = FORMAT
    title: str = "Picture-quality test"
    method_name: str = Field(alias="method")
    variant: int | None = None
    profile: str | None = None
    seed: int = 0
    panel: Panel = Panel()
    plan: Planning = Planning()
    timing: Timing = Timing()
    picture: Picture = Picture()
    playout: Playout = Playout()
    wording: Wording = Wording()
    sources: tuple[Source, ...] = Field(alias="source", min_length=1)
    conditions: tuple[Condition, ...] = Field(alias="condition", min_length=1)

    _path: Path = PrivateAttr(Path("study.toml"))

    @property
    def path(self) -> Path:
        """The study file."""
        return self._path

    @property
    def folder(self) -> Path:
        """The folder that the study's paths are relative to."""
        return self._path.parent

    @property
    def method(self) -> Method:
        return find_method(self.method_name, self.variant)

    @property
    def graded_conditions(self) -> tuple[str, ...]:
        """The names of the conditions that are voted on, with the reference where the method adds it."""
        added = [bt500.REFERENCE] if self.method.grades_reference else []
        return tuple(dict.fromkeys(added + [condition.name for condition in self.conditions]))
