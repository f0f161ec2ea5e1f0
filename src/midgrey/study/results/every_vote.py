"""Every vote that a store holds, with the showing that it was cast on and whether it counts."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import polars as pl

from midgrey.study.planning.sessions import Trial, stimulus_name
from midgrey.study.results.faulty import counted_traces, counted_votes, showing_finder
from midgrey.study.results.record import StudyRecord
from midgrey.study.results.vote_table import VoteParts, scored, seated, shown
from midgrey.study.store import Store
from midgrey.study.store.records import Showing
from midgrey.study.store.traces import sample_frame
from midgrey.votes.table import Votes

Row = dict[str, object]


def every_vote(record: StudyRecord, store: Store) -> Votes:
    """Only a vote that counts has a `score`, so an analysis of this table cannot take in the others."""
    log, method = _Log(record), record.study.method
    if method.continuous:
        frame = log.samples(store)
    else:
        frame = pl.DataFrame([*log.votes(store), *log.plays(store)], infer_schema_length=None)
    return Votes(frame, method.score_scale, method, origin=str(record.study.path))


def _seconds(showing: Showing | None) -> float | None:
    """Less than its picture's length if the observer stopped it."""
    return round(showing.pictures[0].seconds_expected, 2) if showing and showing.pictures else None


class _Log:
    def __init__(self, record: StudyRecord) -> None:
        self._study, self._showings = record.study, record.showings
        self._sessions = {session.name: session for session in record.plan.sessions}
        self._people = {each.place: each for each in record.roll}
        self._notes: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        for note in record.notes:
            self._notes[note.session, note.trial].append(note.text)
        played: Counter[str] = Counter()
        self._turns = []  # each showing's place in its session, as it was really played
        for showing in record.showings:
            played[showing.session] += 1
            self._turns.append(played[showing.session])

    def votes(self, store: Store) -> Iterator[Row]:
        history, seen = store.history(), showing_finder(self._showings)
        counted, _ = counted_votes(history, self._showings, self._study.playout.faulty)
        turns = {(vote.session, vote.turn, vote.place) for vote in counted if vote.marks}
        last = {(vote.session, vote.turn, vote.place): vote for vote in history if vote.marks}
        parts = VoteParts(self._study, list(self._sessions.values()))
        for vote in history:
            key, showing = (vote.session, vote.turn, vote.place), seen(vote)
            reason = self._superseded(showing) if key not in turns else None
            if last.get(key) is not vote:
                reason = "changed"
            for part, trial, letter in parts.of(vote):
                why = reason if part.marks else "missed"
                row = self._row(vote.session, vote.trial, vote.place, vote.seat, showing, why, trial)
                marks = part.marks or (None,) * (1 if letter else len(self._study.method.marks))
                score = scored(self._study, trial, part.marks)["score"]
                yield row | {
                    **({"letter": letter} if letter else {}),
                    **{f"given_{number}": mark for number, mark in enumerate(marks, 1)},
                    "score": score if row["counted"] == "yes" else None,
                    "voted_at": vote.time or None,
                    "late": "yes" if vote.late else "no",
                }

    def plays(self, store: Store) -> Iterator[Row]:
        """Where the observer chooses what to play: each play that no mark followed."""
        marked = set(map(showing_finder(self._showings), (vote for vote in store.history() if vote.marks)))
        for at, showing in enumerate(self._showings if self._study.method.browsed else ()):
            if at not in marked:
                (place,) = self._sessions[showing.session].observers
                seat = self._people[place].seats[showing.session]
                row = self._row(showing.session, showing.trial, place, seat, at, "not marked")
                yield row | {"why_not": "not marked"}

    def samples(self, store: Store) -> pl.DataFrame:
        traces = store.all_traces()
        counted = set(counted_traces(traces, self._showings, self._study.playout.faulty)[0])
        of_take = {showing.take: index for index, showing in enumerate(self._showings)}
        rows, parts = [], []
        for number, trace in enumerate(traces):
            showing = of_take.get(trace.take)
            reason = None if trace in counted else self._superseded(showing)
            rows.append(self._row(trace.session, trace.trial, trace.place, trace.seat, showing, reason))
            parts.append(sample_frame([trace]).select("time", given_1="mark", row=pl.lit(number)))
        samples = pl.concat(parts)
        frame = pl.DataFrame(rows, infer_schema_length=None)[samples["row"]].hstack(samples.drop("row"))
        return frame.with_columns(score=pl.when(counted="yes").then("given_1"))

    def _superseded(self, showing: int | None) -> str:
        faulty = showing is not None and self._showings[showing].fault is not None
        return "faulty showing" if faulty else "replaced"

    def _row(
        self,
        name: str,
        index: int,
        place: str,
        seat: int,
        at: int | None,
        reason: str | None,
        part: Trial | None = None,
    ) -> Row:
        session, person = self._sessions[name], self._people[place]
        trial, showing = part or session.trials[index], None if at is None else self._showings[at]
        if trial.kind != "test":
            reason = trial.kind
        elif reason is None and person.left_out is not None:
            reason = f"observer left out: {person.left_out}"
        where = seated(self._study, session, seat) | {"profile": self._study.profile}  # keeps distances apart
        return {
            "observer": person.code,
            "stimulus": stimulus_name(trial.source, trial.condition),
            "source": trial.source,
            **shown(self._study, trial),
            "session": name,
            "shown_as": session.trial_name(index),
            **{name: value for name, value in where.items() if value is not None},
            "showing": None if at is None else self._turns[at],
            "shown_at": showing and showing.time,
            **({"seconds_played": _seconds(showing)} if self._study.method.browsed else {}),
            "fault": showing and showing.fault,
            "counted": "no" if reason else "yes",
            "why_not": reason,
            "note": " | ".join(self._notes[name, index]) or None,
        }
