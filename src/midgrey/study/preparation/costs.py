"""What making stimuli will take in disk and time, from a few frames of a few of them."""

import shutil
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.media.steps.command import Command
from midgrey.progress import SILENT, Progress
from midgrey.study.preparation.excerpts import Excerpt
from midgrey.study.preparation.jobs import Job
from midgrey.study.preparation.making import Watch, write_sample
from midgrey.units import format_bytes
from midgrey.workers import usual_slots

SAMPLES = 12  # stimuli
SAMPLE_FRAMES = 8
_GOLDEN = 0.618034  # steps of this share fall into step with no grid of sources and conditions
# Unless they might fill this share of the free space, or this many bytes, a sample is not worth its time.
_SMALL_SHARE, _SMALL_BYTES = 0.25, 10**10
_TIGHT = 0.8  # of the free space: a sample can be wrong by the rest


@dataclass(frozen=True)
class Cost:
    bytes: int
    minutes: float  # rough: a few frames are not coded as a whole clip is


class _Stopwatch(Watch):
    """Runs from the first frame, since seeking to it is no part of what each frame costs."""

    began = 0.0

    def tick(self) -> None:
        self.began = self.began or time.process_time()


def sample_places(length: int, samples: int = SAMPLES) -> list[int]:
    """One from each part of a list, each at another place in its part."""
    count = min(samples, length)
    edges = [part * length // count for part in range(count + 1)]
    return [a + int((n + 1) * _GOLDEN % 1 * (b - a)) for n, (a, b) in enumerate(pairwise(edges))]


def sampled(jobs: Sequence[Job], samples: int = SAMPLES, progress: Progress = SILENT) -> Cost:
    """Some of the jobs are run on a few frames, and stand for all by their raw size."""
    places = sample_places(len(jobs), samples)
    progress.begin("Measuring a sample", len(places))
    raw = size = seconds = 0.0
    for job in (jobs[place] for place in places):
        share, taken = _sample(job)
        raw, size, seconds = raw + job.raw_bytes, size + share * job.raw_bytes, seconds + taken
        progress.advance()
    times = sum(job.raw_bytes for job in jobs) / raw
    return Cost(
        round(size * times),
        seconds * times / min(usual_slots(max(job.memory for job in jobs)), len(jobs)) / 60,
    )


def check_disk(folder: Path, jobs: Sequence[Job], progress: Progress, *, regardless: bool) -> None:
    most, free = sum(job.raw_bytes for job in jobs), shutil.disk_usage(folder).free
    if most < min(_SMALL_SHARE * free, _SMALL_BYTES):
        need = f"at most {format_bytes(most)}, their size before any compression"
        progress.note(f"The stimuli to make need {need}; {format_bytes(free)} is free.")
        return
    likely = sampled(jobs, progress=progress).bytes
    limit = f" ({format_bytes(most)} before compression)" if most > likely else ""
    need = f"about {format_bytes(likely)}{limit}, by a sample; {format_bytes(free)} is free."
    if likely > free and not regardless:
        smaller = any(job.storage != "compact" for job in jobs)
        raise MidgreyError(
            folder,
            f"the stimuli need {need}",
            "Free some space, move the study, or shorten the sources. "
            + 'storage = "compact" under [playout] takes least. ' * smaller
            + "To go on regardless, run prepare with --ignore-disk: what it finishes is kept.",
        )
    (progress.warn if likely > _TIGHT * free else progress.note)(f"The stimuli to make need {need}")


def _sample(job: Job) -> tuple[float, float]:
    """Its size as a share of the raw size, and the seconds that the whole might take."""
    # Where its steps cannot be run on so few frames, or must not be, the source stands in for it.
    plain = job.condition.model_copy(update={"steps": (), "files": None})
    tries = [] if job.has(Command) else [job]
    for each in (*tries, replace(job, condition=plain, start=job.original)):
        brief = replace(each, original=_middle(each.original), start=_middle(each.start))
        with suppress(MidgreyError), tempfile.TemporaryDirectory(prefix="midgrey-") as name:
            watch, file = _Stopwatch(), Path(name) / job.path.name
            frames = write_sample(brief, file, watch)
            seconds = (time.process_time() - watch.began) * job.frames / max(1, frames - 1)
            return file.stat().st_size / frames * job.frames / job.raw_bytes, seconds
    return 1, 0  # making it will name the fault


def _middle(excerpt: Excerpt) -> Excerpt:
    first = max(0, (len(excerpt.span) - SAMPLE_FRAMES) // 2)
    return Excerpt(
        excerpt.info, excerpt.span[first : first + SAMPLE_FRAMES], mends=excerpt.mends, crop=excerpt.crop
    )
