"""The criticality of long recordings."""

import os
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.media.measures.criticality import CriticalitySettings
from midgrey.media.survey.result import Survey, write_survey
from midgrey.media.survey.running import find_recordings, run_survey
from midgrey.progress import SILENT, Progress
from midgrey.workers import open_workers

CHUNKS_FOLDER = "survey-chunks"
_STRETCHES_NAMED = 10


def survey(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str] = "survey.json",
    *,
    quantiser: int = CriticalitySettings.quantiser,
    gop: int = CriticalitySettings.gop,
    b_frames: int = CriticalitySettings.b_frames,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> Survey:
    """Measure recordings, or folders of them, and write the distribution of their criticality.

    Finished chunks are kept beside `output`, so that a second call measures only what is new.
    """
    settings, file = CriticalitySettings(quantiser, gop, b_frames), Path(output)
    if file.suffix.lower() != ".json" or file.is_dir():
        raise MidgreyError(file, "a survey is written as JSON.", "Give a file name that ends in .json.")
    files = find_recordings(map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths))
    with open_workers(jobs, scheduler) as workers:
        result = run_survey(files, settings, file.parent / CHUNKS_FOLDER, workers, progress)
    write_survey(file, result)
    _warn(result, file, progress)
    return result


def _warn(result: Survey, file: Path, progress: Progress) -> None:
    for recording in result.recordings:
        if recording.unreadable:
            progress.warn(f"{recording.file} is left out: it {recording.unreadable}")
    for damage in result.damaged[:_STRETCHES_NAMED]:
        at, length = timedelta(seconds=int(damage.start)), damage.end - damage.start
        lost = f"{damage.frames} frames in {length:.1f} s are" if damage.frames else "no decoded frame is"
        progress.warn(f"{damage.file}, at {at}: {damage.cause}; {lost} left out.")
    if (more := len(result.damaged) - _STRETCHES_NAMED) > 0:
        progress.warn(f"{file} lists {more} more damaged stretches.")
    if len({(seen.width, seen.height) for seen in result.formats}) > 1:
        progress.warn(
            "The recordings mix picture sizes, and bits per pixel depend on the size. "
            "Compare them only with test clips of the same size."
        )
