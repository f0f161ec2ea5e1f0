"""Votes from wherever the user points: a study, a file, or a data frame."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from midgrey.errors import MidgreyError
from midgrey.votes.options import ReadOptions
from midgrey.votes.reading import VoteSource, read_votes
from midgrey.votes.table import Votes

if TYPE_CHECKING:
    from midgrey.study.record import StudyRecord

__all__ = ["Loaded", "VoteSource", "load"]
_NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Loaded:
    votes: Votes
    record: "StudyRecord | None" = None


def load(source: VoteSource, options: ReadOptions = _NO_OPTIONS, *, study: Path | None = None) -> Loaded:
    """The votes of a study, a file or a frame. `study` lends its set-up to votes from elsewhere."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    if path and not path.exists():
        raise MidgreyError(path, "does not exist.", "Give a study's folder, or a file of votes.")
    is_study = path and (path.is_dir() or path.suffix.lower() == ".toml")
    if not is_study and study is None:
        return Loaded(read_votes(source, options))

    from midgrey.study import current  # brings in the media packages, which a file of votes does not need

    if path and is_study:
        return Loaded(*current.stored_results(path))
    assert study is not None
    return Loaded(read_votes(source, options), current.planned_record(study))
