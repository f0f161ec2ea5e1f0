"""Finished chunks on disk, so that a survey resumes where it stopped."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

import av

from midgrey.files import write_text
from midgrey.media.measures.criticality import CriticalitySettings
from midgrey.media.survey.chunks import Chunk
from midgrey.media.survey.tally import Tally
from midgrey.version import VERSION

_SAMPLED_BYTES = 65536


class Kept:
    """The tallies of one recording under one set of settings. Moving or renaming the recording loses none."""

    def __init__(self, folder: Path, recording: Path, settings: CriticalitySettings) -> None:
        status = recording.stat()
        key = [
            status.st_size,
            status.st_mtime_ns,
            asdict(settings),
            VERSION,
            av.library_versions["libavcodec"],
        ]
        digest = hashlib.sha256(json.dumps(key).encode())
        with recording.open("rb") as file:  # recorders write files of one size, and copies get one time
            for start in (0, status.st_size // 2, max(0, status.st_size - _SAMPLED_BYTES)):
                file.seek(start)
                digest.update(file.read(_SAMPLED_BYTES))
        self._folder = folder / digest.hexdigest()[:20]

    def _path(self, chunk: Chunk) -> Path:
        return self._folder / f"{chunk.start}-{chunk.stop}.json"

    def get(self, chunk: Chunk) -> Tally | None:
        try:
            return Tally.model_validate_json(self._path(chunk).read_bytes())
        except (OSError, ValueError):
            return None

    def put(self, chunk: Chunk, tally: Tally) -> None:
        write_text(self._path(chunk), tally.model_dump_json())
