"""The study file's [[source]], [[condition]] and [picture] tables."""

from pydantic import Field

from midgrey.media.steps import Step
from midgrey.schema import Table


class Source(Table):
    name: str = Field(min_length=1)
    file: str
    start: float = Field(0, ge=0)
    seconds: float | None = Field(None, gt=0)
    training: bool = False


class Condition(Table):
    name: str = Field(min_length=1)
    steps: tuple[Step, ...] = ()
    files: str | None = None


class Picture(Table):
    """How every stimulus is brought to the screen."""
