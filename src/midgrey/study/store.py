"""A study's observers, votes and showings, in SQLite."""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter

from midgrey.errors import MidgreyError
from midgrey.study.records import Ballot, Headway, Observer, PlayedPicture, Showing, Vote
from midgrey.study.sessions import Session
from midgrey.study.store_file import STORE_FILE, StoreWriteError, connect, snapshot

_SESSION = TypeAdapter(Session)
_HEADWAY = TypeAdapter(Headway)
_NO_MARKS = "[]"


class Store:
    """Every method that writes has committed when it returns, unless it is called inside `transaction`."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database = database
        self.path = path

    @classmethod
    def open(cls, folder: Path) -> Self:
        """The store of a study folder, made if absent."""
        return cls(connect(folder / STORE_FILE), folder / STORE_FILE)

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """The store as it stands at this moment, even during a session; None if there is none."""
        copy = snapshot(folder / STORE_FILE)
        return cls(copy, folder / STORE_FILE) if copy else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Keep all of the block's writes, or none and raise StoreWriteError."""
        if self._database.in_transaction:
            yield
            return
        try:
            self._database.execute("BEGIN IMMEDIATE")
            yield
            self._database.execute("COMMIT")
        except sqlite3.Error as error:
            raise StoreWriteError(self.path, error) from error
        finally:
            with suppress(sqlite3.Error):
                self._database.rollback()

    def _write(self, statement: str, *values: object) -> None:
        with self.transaction():
            self._database.execute(statement, values)

    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def _setting(self, name: str) -> str | None:
        return next(
            (value for (value,) in self._rows("SELECT value FROM setting WHERE name = ?", name)), None
        )

    # The study

    def meaning(self) -> dict[str, str]:
        """What the votes were cast on, as last kept."""
        return dict(json.loads(self._setting("meaning") or "{}"))

    def keep_meaning(self, meaning: Mapping[str, str]) -> None:
        self._write("REPLACE INTO setting VALUES ('meaning', ?)", json.dumps(dict(meaning)))

    def secret(self) -> bytes:
        """Random, made once: the root of the study's tokens."""
        self._write("INSERT OR IGNORE INTO setting VALUES ('secret', ?)", secrets.token_hex(32))
        return str(self._setting("secret")).encode()

    def forget_plan(self) -> None:
        """Drop the begun sessions, so that they can be planned afresh."""
        with self.transaction():
            if self.has_votes():
                raise MidgreyError(self.path, "holds votes, so its sessions cannot be planned again.")
            for table in ("vote", "ballot", "showing", "session", "seating"):
                self._write(f"DELETE FROM {table}")

    # Observers

    def observers(self) -> tuple[Observer, ...]:
        """Those who were registered, or whose session has begun."""
        return tuple(
            Observer(place, code, None if expert is None else bool(expert), *vision)
            for place, code, expert, *vision in self._rows("SELECT * FROM observer ORDER BY place")
        )

    def register(self, observer: Observer) -> None:
        self._write("REPLACE INTO observer VALUES (?, ?, ?, ?, ?)", *astuple(observer))

    def seating(self, session: str) -> dict[str, int] | None:
        """Each present observer's seat, by place; None if the operator has moved nobody."""
        rows = self._rows("SELECT seats FROM seating WHERE session = ?", session)
        return dict(json.loads(rows[0][0])) if rows else None

    def keep_seating(self, session: str, seats: Mapping[str, int]) -> None:
        self._write("REPLACE INTO seating VALUES (?, ?)", session, json.dumps(dict(seats)))

    # Sessions

    def begun_sessions(self) -> tuple[Session, ...]:
        """Each as it was when first started, in the plan's order."""
        sessions = (_SESSION.validate_json(plan) for (plan,) in self._rows("SELECT plan FROM session"))
        return tuple(sorted(sessions, key=lambda session: (session.group, session.part)))

    def headways(self) -> dict[str, Headway]:
        """Of each begun session by name, with the one that moved last at the end."""
        rows = self._rows("SELECT name, headway FROM session ORDER BY name IS ?", self._setting("latest"))
        return {name: _HEADWAY.validate_json(headway) for name, headway in rows}

    def keep_headway(self, session: Session, headway: Headway) -> None:
        """The first call for a session stores it whole, and its observers under their places' names."""
        state = json.dumps(asdict(headway))
        with self.transaction():
            if self._rows("SELECT 1 FROM session WHERE name = ?", session.name):
                self._write("UPDATE session SET headway = ? WHERE name = ?", state, session.name)
            else:
                plan = json.dumps(asdict(session))
                self._write("INSERT INTO session VALUES (?, ?, ?)", session.name, plan, state)
                for place in session.observers:
                    self._write("INSERT OR IGNORE INTO observer (place, code) VALUES (?, ?)", place, place)
            self._write("REPLACE INTO setting VALUES ('latest', ?)", session.name)

    def log_showing(self, showing: Showing) -> None:
        pictures = json.dumps([asdict(picture) for picture in showing.pictures])
        row = (showing.session, showing.trial, showing.time, pictures, showing.fault)
        self._write("INSERT INTO showing VALUES (NULL, ?, ?, ?, ?, ?)", *row)

    def showings(self, session: str | None = None) -> tuple[Showing, ...]:
        """In the order played. One that was cut short has a fault and no pictures."""
        rows = self._rows(
            """SELECT session, trial, time, pictures, fault FROM showing
            WHERE session = coalesce(?, session) ORDER BY number""",
            session,
        )
        return tuple(
            Showing(name, trial, time, tuple(PlayedPicture(**p) for p in json.loads(pictures)), fault)
            for name, trial, time, pictures, fault in rows
        )

    # Votes

    def issue_ballot(self, session: str, trial: int, turn: int, place: str, seat: int) -> None:
        """Does nothing if that observer already has one for that turn and seat."""
        ballot = Ballot(secrets.token_urlsafe(12), session, trial, turn, place, seat)
        self._write("INSERT OR IGNORE INTO ballot VALUES (?, ?, ?, ?, ?, ?)", *astuple(ballot))

    def ballot(self, key: str) -> Ballot | None:
        return next((Ballot(*row) for row in self._rows("SELECT * FROM ballot WHERE key = ?", key)), None)

    def ballots(self, session: str, turn: int) -> tuple[Ballot, ...]:
        rows = self._rows("SELECT * FROM ballot WHERE session = ? AND turn = ?", session, turn)
        return tuple(Ballot(*row) for row in rows)

    def cast(
        self, key: str, vote_id: str, marks: tuple[float, ...], time: str, *, late: bool = False
    ) -> None:
        """Add a vote to a ballot, once for each id. With no marks it records that the vote was missed."""
        row = (key, vote_id, json.dumps(marks), time, late)
        self._write("INSERT INTO vote VALUES (NULL, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", *row)

    def marks(self, session: str, turn: int) -> dict[str, tuple[float, ...]]:
        """The latest marks given in one turn, by place."""
        rows = self._rows(
            """SELECT place, marks FROM ballot JOIN vote ON ballot = key
            WHERE session = ? AND turn = ? AND marks != ? ORDER BY number""",
            *(session, turn, _NO_MARKS),
        )
        return {place: tuple(json.loads(marks)) for place, marks in rows}

    def has_votes(self) -> bool:
        return bool(self._rows("SELECT 1 FROM vote WHERE marks != ? LIMIT 1", _NO_MARKS))

    def history(self, session: str | None = None) -> tuple[Vote, ...]:
        """Every vote and miss, replaced ones too: by the showing voted on, then in order of arrival."""
        rows = self._rows(
            """SELECT session, trial, place, seat, marks, time, late FROM ballot JOIN vote ON ballot = key
            WHERE session = coalesce(?, session) ORDER BY turn, number""",
            session,
        )
        return tuple(
            Vote(name, trial, place, seat, tuple(json.loads(marks)), time, bool(late))
            for name, trial, place, seat, marks, time, late in rows
        )

    def votes(self, session: str | None = None) -> tuple[Vote, ...]:
        """The vote that stands for each observer and trial, by session, trial and seat.

        That is the last one cast on the last showing that they voted on. A miss never replaces a vote.
        """
        standing: dict[tuple[str, int, str], Vote] = {}
        for vote in self.history(session):
            if vote.marks or (vote.session, vote.trial, vote.place) not in standing:
                standing[vote.session, vote.trial, vote.place] = vote
        return tuple(sorted(standing.values(), key=_plan_order))


def _plan_order(vote: Vote) -> tuple[int, ...]:
    return (*map(int, vote.session.split(".")), vote.trial, vote.seat)
