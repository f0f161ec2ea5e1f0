"""Making every stimulus of a study: side by side, and only what has changed."""

import re
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import filelock

from midgrey.errors import MidgreyError
from midgrey.files import PARTIAL_PREFIX
from midgrey.media.picture.edition import EDITION
from midgrey.media.picture.formats import MATRICES, Rendition
from midgrey.media.steps.command import Command, refusal
from midgrey.media.writing.playout import rendition_warning
from midgrey.media.writing.spool import Spool, spooled_bytes
from midgrey.progress import SILENT, Progress
from midgrey.standards.bt500 import REFERENCE
from midgrey.study.file.model import Study
from midgrey.study.preparation.checksums import Checksums
from midgrey.study.preparation.costs import Cost, check_disk, sampled
from midgrey.study.preparation.dispatch import run_jobs
from midgrey.study.preparation.doubts import reviewed
from midgrey.study.preparation.editions import edition_of, fixed_edition
from midgrey.study.preparation.excerpts import (
    SCENES_FOLDER,
    frames_on_screen,
    source_excerpt,
)
from midgrey.study.preparation.jobs import Job
from midgrey.study.preparation.manifest import PREPARED, Manifest, Stimulus, read_manifest, write_manifest
from midgrey.study.preparation.pacing import pace_of
from midgrey.study.preparation.recipes import Recipe, conditions_of, recipes
from midgrey.study.preparation.records import Record, read_record
from midgrey.study.preparation.shown import records_of, refuse_unlike_shown
from midgrey.study.preparation.storing import stored, with_forerunner
from midgrey.study.preparation.supplied import condition_excerpt
from midgrey.workers import Workers, open_workers, usual_slots

MOST_SPOOLED = 16 * 10**9  # bytes; more would seldom stay in memory, and a disk is no quicker than a decoder
QUICK_SAMPLES = 4
_OURS = re.compile(r"[0-9a-f]{20}\.\w+")


def prepare(
    study: Study,
    *,
    rendition: Rendition = "rgb",
    progress: Progress = SILENT,
    jobs: int | None = None,
    scheduler: str | None = None,
    allow_commands: bool = False,
    remake_changed: bool = True,
    ignore_disk: bool = False,
) -> Manifest:
    """Make each source's reference and conditions, `jobs` at a time or on a Dask cluster."""
    folder = study.folder / PREPARED / rendition
    fixed = fixed_edition(study)
    wanted = [replace(job, allow_commands=allow_commands) for job in jobs_of(study, rendition, progress)]
    if jobs is None and scheduler is None:
        jobs = usual_slots(max(job.memory for job in wanted))
    with _alone_in(folder), open_workers(jobs, scheduler) as workers:
        _remove(folder.glob(f"{PARTIAL_PREFIX}*"))  # left by a run that was killed
        checksums = Checksums(study.folder)
        distinct = {job.file: job for job in reversed(wanted)}  # like conditions share a file
        found = {file: record for file, job in distinct.items() if (record := job.finished(checksums))}
        ready = {file: record for file, record in found.items() if not distinct[file].outdates(record)}
        reused = sum(job.file in ready for job in wanted)
        missing = [job for job in reversed(distinct.values()) if job.file not in ready]
        earlier = records_of(missing)
        if missing:
            if not remake_changed:
                _refuse_changed([job for job in missing if job.file not in found])
            missing = [with_forerunner(job, checksums) for job in missing]
            steps = [step for job in missing if not job.forerunner for step in job.condition.steps]
            if (commands := [step for step in steps if isinstance(step, Command)]) and not allow_commands:
                raise refusal(study.path, commands)
            check_disk(folder, missing, progress, regardless=ignore_disk)
            # Scenes' references first, so that they are drawn side by side and no job waits for another's.
            missing.sort(key=lambda job: not (job.source.scene and job.condition.name == REFERENCE))
            queue = _with_spools(folder, missing, workers.slots) if workers.local else missing
            ready |= _run(workers, queue, progress)
        for job in missing:
            checksums.remember(job.path, ready[job.file].stimulus.checksum)
        checksums.save()
        made = [replace(job, made=ready[file]) for file, job in distinct.items()]
        if unchecked := [job for job in made if ready[job.file].against != job.against]:
            ready |= _run(workers, unchecked, progress)
        stimuli = reviewed(wanted, ready, fixed=fixed is not None)
        refuse_unlike_shown(study, stimuli, ready, earlier)
        manifest = Manifest(tuple(stimuli), rendition, len(wanted) - reused, reused)
        write_manifest(study.folder, manifest)
        kept = {job.path.stem for job in wanted}
        _remove(path for path in folder.iterdir() if _OURS.fullmatch(path.name) and path.stem not in kept)
        sources = {job.original.info.path for job in wanted}
        _remove(path for path in (study.folder / SCENES_FOLDER).glob("*.mp4") if path not in sources)
    _warn(stimuli, progress)
    progress.note(f"Stimuli: {manifest.made} made, {manifest.reused} reused.")
    return manifest


def jobs_of(study: Study, rendition: Rendition, progress: Progress = SILENT) -> list[Job]:
    """One for each stimulus, in the study's edition and storage. Each source's reference comes first."""
    jobs = _jobs(study, rendition, edition_of(study), progress)
    return stored(study, jobs) if rendition == "native" else jobs


def rendition_in_use(study: Study) -> Rendition:
    """That of the player that the study names, or else the last that it was prepared for."""
    last = None if "player" in study.playout.model_fields_set else read_manifest(study.folder)
    return last.rendition if last else study.playout.rendition()


def estimate(study: Study) -> Cost:
    """Of preparing all of it for its own player. Quick, and rough."""
    rendition = study.playout.rendition()
    jobs = _jobs(study, rendition, EDITION, SILENT, named=False)
    return sampled([replace(job, storage=study.playout.storage) for job in jobs], QUICK_SAMPLES)


def _run(workers: Workers, jobs: Sequence[Job], progress: Progress) -> dict[str, Record]:
    try:
        run_jobs(workers, jobs, progress)
    finally:
        for spool in {job.spool for job in jobs if job.spool}:
            spool.close()
    _remove(jobs[0].path.parent.glob(f"{PARTIAL_PREFIX}*"))  # left by a worker that was killed
    records = {}
    for job in jobs:
        if (record := read_record(job.record)) is None:
            raise MidgreyError(job.record, "was written, but cannot be read.", "Prepare the study again.")
        records[job.file] = record
    return records


def _with_spools(folder: Path, jobs: Sequence[Job], slots: int) -> list[Job]:
    """So that a reference is decoded once and not for each stimulus, as far as the disk has room to spare."""
    making = [job.reference or job for job in jobs if not job.forerunner]
    references, uses = {job.file: job for job in making}, Counter(job.file for job in making)
    spare = (shutil.disk_usage(folder).free - sum(job.raw_bytes for job in jobs)) // 2
    room = min(MOST_SPOOLED, spare) // max(1, min(slots, len(references)))  # only sources in hand have one
    spools = {}
    for file, reference in references.items():
        width, height = reference.size
        size = reference.frames * spooled_bytes(
            replace(reference.start.info.format, width=width, height=height)
        )
        if uses[file] > 1 and reference.cheap and reference.start.info.codec != "rawvideo" and size <= room:
            spools[file] = Spool(folder, uses[file])
    return [
        job if job.forerunner else replace(job, spool=spools.get((job.reference or job).file)) for job in jobs
    ]


def _refuse_changed(missing: Sequence[Job]) -> None:
    for job in missing:
        if job.record.exists() and job.path.exists():
            raise MidgreyError(
                job.path,
                f'has changed since it was prepared as "{job.source.name}/{job.condition.name}".',
                "Put the file back, or delete it to have it made again.",
            )


def _jobs(
    study: Study, rendition: Rendition, edition: int, progress: Progress, *, named: bool = True
) -> list[Job]:
    """Every file is examined before any work starts, so that a wrong one is named at once."""
    for left_out in study.left_out:
        progress.warn(left_out)
    progress.begin("Reading clips", len(study.sources) + 1)
    found = []
    for source in study.sources:
        original = source_excerpt(study, source, edition)
        frames_on_screen(study, source, original)  # slow motion may ask for more than there is
        format = original.info.format
        if warning := rendition_warning(format, rendition):
            progress.warn(f'Source "{source.name}" {warning}')
        if original.info.matrix_assumed:
            progress.note(
                f'Source "{source.name}" does not state its colour matrix, and is taken as '
                f"{MATRICES[format.matrix].label}. The key matrix sets another."
            )
        for condition in conditions_of(study, source):
            start = condition_excerpt(study, source, condition, edition)
            found.append((source, condition, original, start))
        progress.advance()
    # Naming a stimulus reads the whole of its files.
    known: dict[tuple[str, str], Recipe] = recipes(study) if named else defaultdict(dict)
    progress.advance()
    jobs = [
        Job(study, s, c, original, start, known[s.name, c.name], rendition, edition=edition)
        for s, c, original, start in found
    ]
    for job in jobs:
        pace_of(study, job.source, job.condition, job.original, job.start)  # a stall may be refused
    references = {job.source.name: job for job in jobs if job.condition.name == REFERENCE}
    return [
        job
        if job.file == (reference := references[job.source.name]).file
        else replace(job, reference=reference)
        for job in jobs
    ]


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder.parent / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise MidgreyError(
            folder.parent, "another midgrey is preparing this study.", "Wait for it to finish, or stop it."
        ) from None
    except OSError as error:
        raise MidgreyError(
            folder,
            f"cannot be written ({error.strerror}).",
            "Copy the study to a folder that allows writing.",
        ) from error
    try:
        yield
    finally:
        lock.release()


def _remove(paths: Iterator[Path]) -> None:
    for path in list(paths):
        with suppress(OSError):  # a player may have it open; the next run will try again
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def _warn(stimuli: Sequence[Stimulus], progress: Progress) -> None:
    """Each warning once for a source, at the first stimulus that has it; but a doubt at every one."""
    seen = set()
    for stimulus in stimuli:
        for warning in stimulus.warnings:
            if (stimulus.source, warning) not in seen or warning in stimulus.doubts:
                seen.add((stimulus.source, warning))
                progress.warn(f"{stimulus.source}/{stimulus.condition}: {warning}")
