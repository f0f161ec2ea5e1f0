"""What an analysis is asked to do. Imports nothing heavy, so that the command line can read the defaults."""

from dataclasses import dataclass

DEFAULT_SCREENING = "kurtosis"


@dataclass(frozen=True)
class Options:
    """The user's choices."""

    screening: str = DEFAULT_SCREENING  # a key of `screening.RULES`
    model: str = "mean"  # a key of `models.MODELS`
    interval: str = "standard"  # a key of `models.INTERVALS`
    by: str | None = None  # a column whose groups are analysed apart


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    """Every option in force, and what the votes said about themselves."""

    method: str | None
    variant: int | None
    scale: tuple[float, float]  # the lowest and highest vote possible
    version: str
