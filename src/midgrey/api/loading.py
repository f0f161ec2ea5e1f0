"""Votes from wherever the user points: a study, or a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from midgrey.errors import MidgreyError
from midgrey.votes.reading import read_votes
from midgrey.votes.table import Votes

if TYPE_CHECKING:
    from midgrey.study.record import StudyRecord


@dataclass(frozen=True)
class Loaded:
    votes: Votes
    record: "StudyRecord | None" = None


def load(path: Path, *, study: Path | None = None) -> Loaded:
    """The votes of a study or a file. `study` lends its set-up to the votes of a file."""
    if not path.exists():
        raise MidgreyError(path, "does not exist.", "Give a study's folder, or a file of votes.")
    is_study = path.is_dir() or path.suffix.lower() == ".toml"
    if not is_study and study is None:
        return Loaded(read_votes(path))

    from midgrey.study import current  # brings in the media packages, which a file of votes does not need

    if is_study:
        return Loaded(*current.stored_results(path))
    assert study is not None
    return Loaded(read_votes(path), current.planned_record(study))
