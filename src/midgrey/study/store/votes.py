"""The store's ballots, and the votes cast on them."""

import json
import secrets
from dataclasses import astuple

from midgrey.study.store.records import Ballot, Marks, Vote, standing_votes
from midgrey.study.store.tables import Tables

_NO_MARKS = "[]"


class VoteTables(Tables):
    def issue_ballot(self, session: str, trial: int, turn: int, place: str, seat: int) -> None:
        """Does nothing if that observer already has one for that turn and seat."""
        ballot = Ballot(secrets.token_urlsafe(12), session, trial, turn, place, seat)
        self._write("INSERT OR IGNORE INTO ballot VALUES (?, ?, ?, ?, ?, ?)", *astuple(ballot))

    def ballot(self, key: str) -> Ballot | None:
        return next((Ballot(*row) for row in self._rows("SELECT * FROM ballot WHERE key = ?", key)), None)

    def ballots(self, session: str, turn: int) -> tuple[Ballot, ...]:
        rows = self._rows("SELECT * FROM ballot WHERE session = ? AND turn = ?", session, turn)
        return tuple(Ballot(*row) for row in rows)

    def cast(self, key: str, vote_id: str, marks: Marks, time: str, *, late: bool = False) -> None:
        """Add a vote to a ballot, once for each id. With no marks it records that the vote was missed."""
        row = (key, vote_id, json.dumps(marks), time, late)
        self._write("INSERT INTO vote VALUES (NULL, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", *row)

    def marks(self, session: str, turn: int) -> dict[str, Marks]:
        """The latest marks given in one turn, by place."""
        rows = self._rows(
            """SELECT place, marks FROM ballot JOIN vote ON ballot = key
            WHERE session = ? AND turn = ? AND marks != ? ORDER BY number""",
            *(session, turn, _NO_MARKS),
        )
        return {place: tuple(json.loads(marks)) for place, marks in rows}

    def has_votes(self) -> bool:
        """A slider's samples count as votes."""
        query = "SELECT 1 FROM vote WHERE marks != ? UNION ALL SELECT 1 FROM trace LIMIT 1"
        return bool(self._rows(query, _NO_MARKS))

    def history(self, session: str | None = None) -> tuple[Vote, ...]:
        """Every vote and miss, replaced ones too: by the showing voted on, then in order of arrival."""
        rows = self._rows(
            """SELECT session, trial, place, seat, marks, time, late, turn FROM ballot JOIN vote
            ON ballot = key WHERE session = coalesce(?, session) ORDER BY turn, number""",
            session,
        )
        return tuple(
            Vote(name, trial, place, seat, tuple(json.loads(marks)), time, bool(late), turn)
            for name, trial, place, seat, marks, time, late, turn in rows
        )

    def votes(self, session: str | None = None) -> tuple[Vote, ...]:
        """Each observer's last vote on each trial, whether or not its showing was faulty."""
        return standing_votes(self.history(session))
