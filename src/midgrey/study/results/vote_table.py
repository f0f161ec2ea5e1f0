"""From marks on trials to the vote table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Pairing, Scoring
from midgrey.study.file.factors import TARGET
from midgrey.study.file.model import Study
from midgrey.study.planning.seating import distance_name, position_name
from midgrey.study.planning.sessions import Session, Trial, graded, stimulus_name
from midgrey.study.preparation.manifest import Manifest
from midgrey.study.results.factors import with_factors
from midgrey.study.results.systems import with_error_columns
from midgrey.study.store.records import Vote
from midgrey.votes.table import Votes

_COLUMNS = {
    "observer": pl.String,
    "stimulus": pl.String,
    "source": pl.String,
    "condition": pl.String,
    "first": pl.String,
    "second": pl.String,
    "repetition": pl.Int64,
    "score": pl.Float64,
    "reference_mark": pl.Float64,
    "test_mark": pl.Float64,
    "reference_side": pl.String,
    "letter": pl.String,
    "session": pl.String,
    "order": pl.Int64,
    "seat": pl.Int64,
    "position": pl.String,
    "distance": pl.String,
    "display": pl.String,
    "voted_at": pl.String,
    "late": pl.String,
    "faulty_showing": pl.String,
    "codec": pl.String,
    "bitrate": pl.Float64,
    "profile": pl.String,
    "shown_as": pl.String,
    "condition_label": pl.String,
    "test_part": pl.Int64,
}
_FLAGS = ("late", "faulty_showing")
_ALWAYS = ("observer", "stimulus", "source", "score")


class VoteParts:
    """Takes apart a vote whose marks each score a picture, as if each picture had had a trial to itself."""

    def __init__(self, study: Study, sessions: Sequence[Session]) -> None:
        self._each = study.method.marks_each
        self._trials: dict[tuple[str, int], list[Trial]] = {}
        seen: Counter[tuple[int, str, str, str]] = Counter()
        for session in sessions:
            for index, trial in enumerate(session.trials):
                own = self._trials[session.name, index] = [] if self._each else [trial]
                for name in graded(study, trial) if self._each else ():
                    seen[key := (session.group, trial.kind, trial.source, name)] += 1
                    own.append(Trial(trial.source, name, trial.kind, (name,), seen[key]))

    def of(self, vote: Vote) -> Iterator[tuple[Vote, Trial, str | None]]:
        """Each part of the vote, what it scores, and the letter that observers knew that by."""
        for at, trial in enumerate(self._trials[vote.session, vote.trial]):
            if self._each:
                own = tuple(mark for mark in vote.marks[at : at + 1] if mark is not None)
                yield replace(vote, marks=own), trial, chr(ord("A") + at)
            else:
                yield vote, trial, None


def vote_table(
    study: Study,
    sessions: Sequence[Session],
    votes: Iterable[Vote],
    codes: Mapping[str, str],
    manifest: Manifest | None,
    *,
    simulated: bool = False,
) -> Votes:
    """The votes on test trials, in the study file's order. `codes` names the observer in each place."""
    by_name = {session.name: session for session in sessions}
    made = {(s.source, s.condition): s for s in manifest.stimuli} if manifest else {}
    labels = {} if study.method.pairing is Pairing.TWO_CONDITIONS else study.labels
    source_rank = {source.name: rank for rank, source in enumerate(study.sources)}
    condition_rank = {name: rank for rank, name in enumerate(study.graded_conditions)}

    def rank(cast: tuple[Vote, Trial, str | None]) -> tuple[int, list[int], int, str, int]:
        vote, trial, _ = cast
        position = source_rank[trial.source], sorted(condition_rank.get(name, -1) for name in trial.pictures)
        return *position, len(vote.place), vote.place, trial.repetition

    parts = VoteParts(study, sessions)
    cast = (each for vote in votes for each in parts.of(vote))
    rows = []
    for vote, trial, letter in sorted((each for each in cast if each[1].kind == "test"), key=rank):
        stimulus = made.get((trial.source, trial.condition))
        rows.append(
            {
                "observer": codes.get(vote.place, vote.place),
                "stimulus": stimulus_name(trial.source, trial.condition),
                "source": trial.source,
                **shown(study, trial),
                "repetition": trial.repetition,
                **scored(study, trial, vote.marks),
                "letter": letter,
                "session": vote.session,
                "order": vote.trial + 1,
                **seated(study, by_name[vote.session], vote.seat),
                "voted_at": vote.time or None,
                "late": "yes" if vote.late else None,
                "faulty_showing": "yes" if vote.faulty else None,
                "codec": stimulus and stimulus.codec,
                "bitrate": stimulus and stimulus.bitrate,
                "profile": study.profile,
                "shown_as": by_name[vote.session].trial_name(vote.trial),
                "condition_label": labels.get(trial.condition, trial.condition) if labels else None,
                "test_part": by_name[vote.session].share,
            }
        )
    frame = pl.DataFrame(rows, schema=_COLUMNS)
    frame = frame.select(c.name for c in frame if c.name in _ALWAYS or c.null_count() < len(c))
    frame = frame.with_columns(pl.col(name).fill_null("no") for name in _FLAGS if name in frame)
    frame = with_factors(frame, study, manifest)
    if simulated and TARGET in frame and "bitrate" not in frame:  # a rehearsal before anything is coded
        frame = frame.with_columns(bitrate=pl.col(TARGET).cast(pl.Float64, strict=False))
    table = Votes(frame, study.method.score_scale, study.method, simulated, origin=str(study.path))
    return with_error_columns(table, study)


def shown(study: Study, trial: Trial) -> dict[str, object]:
    if study.method.pairing is Pairing.TWO_CONDITIONS:
        return dict(zip(("first", "second"), trial.pictures, strict=True))
    return {"condition": trial.condition}


def seated(study: Study, session: Session, seat: int) -> dict[str, object]:
    """Where a vote was cast."""
    return {
        "seat": seat,
        "position": position_name(study, seat),
        "distance": distance_name(study, session.display, seat),
        "display": session.display,
    }


def scored(study: Study, trial: Trial, marks: Sequence[float | None]) -> dict[str, object]:
    if study.method.scoring is not Scoring.DIFFERENCE:
        return {"score": marks[0] if marks else None}
    side = trial.pictures.index(REFERENCE)
    found: dict[str, object] = {"reference_side": study.method.marks[side]}
    if marks and (reference := marks[side]) is not None and (test := marks[1 - side]) is not None:
        found |= {"score": round(reference - test, 9), "reference_mark": reference, "test_mark": test}
    return found
