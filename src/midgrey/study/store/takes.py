"""The store's takes of segments, and the sliders' traces of them."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from midgrey.study.store.records import Take
from midgrey.study.store.tables import Tables
from midgrey.study.store.traces import StoredTrace, pack, sample_frame, standing, unpack

if TYPE_CHECKING:
    import polars as pl


class TakeTables(Tables):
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
