"""Scores that have been computed, kept by the checksums of the two files that a panel would see."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from pydantic import TypeAdapter

from midgrey.files import write_text
from midgrey.media.metrics.catalogue import METRICS
from midgrey.media.metrics.results import Score, Scored, Scores
from midgrey.media.metrics.suitability import Shown, unsuited
from midgrey.media.picture.formats import HDR_TRANSFERS
from midgrey.standards.bt500 import REFERENCE
from midgrey.study.file.model import Study
from midgrey.study.preparation.manifest import PREPARED, Manifest, Stimulus, read_manifest
from midgrey.text import first_few

FOLDER = f"{PREPARED}/metrics"
REVISION = 1  # raise it when a correction changes scores, so that they are computed again
_SCORE = TypeAdapter(Score)
_NAMED = 3  # sources or stimuli in one warning


def kept_scores(study: Study) -> Scores:
    """Every metric that is kept for all the stimuli as last prepared. It needs no clips, and is quick."""
    found = read_kept(study, METRICS)
    whole = tuple(name for name in METRICS if found and all(name in own for own in found.values()))
    return gathered(study, whole, found if whole else {})


def read_kept(study: Study, metrics: Collection[str]) -> dict[Stimulus, dict[str, Score]]:
    """Those of these metrics that each stimulus has, as last prepared."""
    manifest = read_manifest(study.folder) or Manifest(())
    return {each: read_scores(stem_of(study, manifest, each), metrics) for each in impaired(manifest)}


def impaired(manifest: Manifest) -> list[Stimulus]:
    return [each for each in manifest.stimuli if each.condition != REFERENCE]


def stem_of(study: Study, manifest: Manifest, stimulus: Stimulus) -> Path:
    """Where its scores are kept, without the metric's name."""
    pair = (stimulus, manifest.find(stimulus.source, REFERENCE))
    words = " ".join([str(REVISION), *(f"{each.file} {each.checksum}" for each in pair)])
    return study.folder / FOLDER / hashlib.sha256(words.encode()).hexdigest()[:20]


def read_scores(stem: Path, metrics: Iterable[str]) -> dict[str, Score]:
    """Those of these metrics that are kept. A damaged file counts as none."""
    found = {}
    for name in metrics:
        try:
            found[name] = _SCORE.validate_json(stem.with_suffix(f".{name}.json").read_bytes())
        except (OSError, ValueError):
            continue
    return found


def write_scores(stem: Path, scores: Mapping[str, Score]) -> None:
    for name, score in scores.items():
        write_text(stem.with_suffix(f".{name}.json"), _SCORE.dump_json(score).decode())


def gathered(study: Study, metrics: Sequence[str], found: Mapping[Stimulus, Mapping[str, Score]]) -> Scores:
    stimuli = tuple(
        Scored(each.source, each.condition, {name: own[name] for name in metrics})
        for each, own in found.items()
    )
    doubts = [f"{each.source}/{each.condition}: {doubt}" for each in found for doubt in each.doubts]
    return Scores(tuple(metrics), stimuli, tuple(doubts), tuple(_cautions(study, metrics, found)))


def _cautions(
    study: Study, metrics: Sequence[str], found: Mapping[Stimulus, Mapping[str, Score]]
) -> Iterator[str]:
    """Each once, with the sources that it concerns or, if only some of their stimuli, with those."""
    concerned: defaultdict[str, dict[Stimulus, None]] = defaultdict(dict)
    for stimulus, own in found.items():
        hdr = [name for name in HDR_TRANSFERS.values() if name in stimulus.source_format.split(", ")]
        size = stimulus.width, stimulus.height
        shown = Shown(size, stimulus.still, "".join(hdr), _distances(study, size))
        said = [words for name in metrics for words in own[name].warnings]
        said += [w for name in metrics if own[name].frames for w in unsuited(METRICS[name], shown)]
        if stimulus.stalls and metrics:
            said.append("A stall is passed over, so the scores take no account of it.")
        for words in said:
            concerned[words][stimulus] = None
    for words, stimuli in concerned.items():
        spared = {each.source for each in found if each not in stimuli}
        places = [f"{s.source}/{s.condition}" if s.source in spared else s.source for s in stimuli]
        yield f"{first_few(list(dict.fromkeys(places)), _NAMED)}: {words}"


def _distances(study: Study, size: tuple[int, int]) -> set[float]:
    """In heights of a picture of this size, as far as the study tells."""
    stated = {study.distance_of(seat) for seat in range(1, study.seats + 1)}
    return {
        screens / display.share_filled(size)
        for display in study.displays
        for each in stated
        if each and (screens := each.heights(display.height))
    }
