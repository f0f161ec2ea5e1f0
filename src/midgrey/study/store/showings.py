"""The store's log of what was played."""

import json
from dataclasses import asdict

from midgrey.study.store.records import PlayedPicture, Showing
from midgrey.study.store.tables import Tables


class ShowingTables(Tables):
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
