"""A study's observers, votes, samples and showings, in SQLite."""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, astuple
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import TypeAdapter

from midgrey.errors import MidgreyError
from midgrey.study.sessions import Session
from midgrey.study.store.backups import write_backup
from midgrey.study.store.erasure import erase
from midgrey.study.store.file import STORE_FILE, StoreWriteError, connect, snapshot
from midgrey.study.store.records import (
    Ballot,
    Headway,
    Observer,
    PlayedPicture,
    Showing,
    Take,
    Vote,
    standing_votes,
)
from midgrey.study.store.traces import StoredTrace, pack, sample_frame, standing, unpack

if TYPE_CHECKING:
    import polars as pl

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

    @property
    def writes(self) -> int:
        """Rises whenever this store is changed."""
        return self._database.total_changes

    def back_up(self, target: Path) -> None:
        write_backup(self._database, self.path, target)

    # The study

    def served(self) -> dict[str, str]:
        """Each stimulus file's checksum when it was last served."""
        return dict(json.loads(self._setting("served") or "{}"))

    def keep_served(self, checksums: Mapping[str, str]) -> None:
        self._write("REPLACE INTO setting VALUES ('served', ?)", json.dumps({**self.served(), **checksums}))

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
            for table in ("vote", "ballot", "take", "showing", "session", "seating"):
                self._write(f"DELETE FROM {table}")
            self._write("UPDATE withdrawal SET place = NULL")

    # Observers

    def observers(self) -> tuple[Observer, ...]:
        """Those who were registered, or whose session has begun."""
        return tuple(
            Observer(place, code, None if expert is None else bool(expert), *vision)
            for place, code, expert, *vision in self._rows("SELECT * FROM observer ORDER BY place")
        )

    def register(self, observer: Observer) -> None:
        self._write("REPLACE INTO observer VALUES (?, ?, ?, ?, ?)", *astuple(observer))

    def erase(self, place: str) -> None:
        """Withdraw an observer. Nothing of theirs stays in the file, its log or its backups."""
        erase(self._database, self.path, place)

    def withdrawals(self) -> list[str | None]:
        """The place of each observer who withdrew, or None where it is free for someone else."""
        return [place for (place,) in self._rows("SELECT place FROM withdrawal")]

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
                for place in set(session.observers).difference(self.withdrawals()):
                    self._write("INSERT OR IGNORE INTO observer (place, code) VALUES (?, ?)", place, place)
            self._write("REPLACE INTO setting VALUES ('latest', ?)", session.name)

    def has_tested(self) -> bool:
        """Whether a test trial has been completed. Its votes may be on paper, and not yet imported."""
        headways = self.headways()
        begun = (session.trials[: headways[session.name].reached] for session in self.begun_sessions())
        return any(trial.kind == "test" for trials in begun for trial in trials)

    def log_showing(self, showing: Showing) -> None:
        pictures = json.dumps([asdict(picture) for picture in showing.pictures])
        row = (
            showing.session,
            showing.trial,
            showing.time,
            pictures,
            showing.fault,
            showing.turn,
            showing.take,
        )
        self._write("INSERT INTO showing VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", *row)

    def showings(self, session: str | None = None) -> tuple[Showing, ...]:
        """In the order played. One that was cut short has a fault and no pictures."""
        rows = self._rows(
            """SELECT session, trial, time, pictures, fault, turn, take FROM showing
            WHERE session = coalesce(?, session) ORDER BY number""",
            session,
        )
        return tuple(
            Showing(name, trial, time, tuple(PlayedPicture(**p) for p in json.loads(pictures)), *rest)
            for name, trial, time, pictures, *rest in rows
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

    # Sliders

    def begin_take(self, session: str, trial: int, seats: Mapping[str, int], clock: str, length: int) -> Take:
        """A new take of a segment that is `length` samples long."""
        moments = np.full(length, np.nan, "<f8")
        row = (session, trial, json.dumps(dict(seats)), clock, moments.tobytes())
        self._write("INSERT INTO take VALUES (NULL, ?, ?, ?, ?, ?, 0)", *row)
        ((number,),) = self._rows("SELECT max(number) FROM take")
        return Take(number, session, trial, dict(seats), clock, moments)

    def keep_take(self, take: Take, *, whole: bool = False) -> None:
        """Store its moments as they now are. `whole` says that it has played to its end."""
        row = (take.moments.tobytes(), whole, take.number)
        self._write("UPDATE take SET moments = ?, whole = max(whole, ?) WHERE number = ?", *row)

    def takes(self, session: str) -> list[Take]:
        """In the order played."""
        rows = self._rows("SELECT * FROM take WHERE session = ? ORDER BY number", session)
        return [
            Take(number, session, trial, json.loads(seats), clock, np.frombuffer(moments, "<f8").copy())
            for number, _, trial, seats, clock, moments, _ in rows
        ]

    def add_samples(self, take: Take, place: str, marks: ArrayLike) -> None:
        """Fill gaps in a trace from `marks`: one for each moment, or NaN. A stored sample never changes."""
        with self.transaction():
            rows = self._rows("SELECT marks FROM trace WHERE take = ? AND place = ?", take.number, place)
            old = unpack(rows[0][0]) if rows else np.full(len(take.moments), np.nan)
            new = pack(np.where(np.isnan(old), marks, old))
            if new != pack(old):
                row = (take.number, place, take.seats[place], new)
                self._write(
                    "INSERT INTO trace VALUES (?, ?, ?, ?) ON CONFLICT (take, place) DO UPDATE SET marks = ?",
                    *row,
                    new,
                )

    def traces(self, take: Take) -> dict[str, NDArray[np.float64]]:
        """By place, with NaN for a gap."""
        rows = self._rows("SELECT place, marks FROM trace WHERE take = ?", take.number)
        return {place: unpack(marks) for place, marks in rows}

    def traced(self, session: str) -> dict[int, int]:
        """How many observers have samples of each trial."""
        query = """SELECT trial, count(DISTINCT place) FROM take JOIN trace ON take = number
            WHERE session = ? GROUP BY trial"""
        return dict(self._rows(query, session))

    def all_traces(self) -> list[StoredTrace]:
        """In the order played."""
        query = """SELECT session, trial, place, seat, whole, marks, take FROM take JOIN trace
            ON take = number ORDER BY number"""
        return [StoredTrace._make(row) for row in self._rows(query)]

    def samples(self) -> "pl.DataFrame":
        """The latest samples, training's too: session, trial, place, seat, time (seconds) and mark."""
        return sample_frame(standing(self.all_traces()))
