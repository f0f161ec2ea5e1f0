"""The store's log of what was played."""

import json
from dataclasses import asdict, replace

from midgrey.study.store.records import PlayedPicture, Showing
from midgrey.study.store.tables import Tables

# A showing under way waits among the settings, where no reader takes it for a faulty one.
UNDER_WAY = "name GLOB 'showing *'"


def _name(showing: Showing) -> str:
    return f"showing {showing.session} {showing.trial}"


class ShowingTables(Tables):
    def begin_showing(self, showing: Showing) -> None:
        """Note one that has no pictures yet, so that it can be logged even if the server dies."""
        self._write("REPLACE INTO setting VALUES (?, ?)", _name(showing), json.dumps(asdict(showing)))

    def log_showing(self, showing: Showing) -> None:
        pictures = json.dumps([asdict(picture) for picture in showing.pictures])
        with self.transaction():
            self._write("DELETE FROM setting WHERE name = ?", _name(showing))
            self._write(
                "INSERT INTO showing VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                *(showing.session, showing.trial, showing.time),
                *(pictures, showing.fault, showing.turn, showing.take),
            )

    def log_cut_short(self, reason: str | None) -> None:
        """Log each showing that was begun and has not been logged. With none, nothing is written."""
        for (begun,) in self._rows(f"SELECT value FROM setting WHERE {UNDER_WAY} ORDER BY rowid"):
            self.log_showing(replace(Showing(**json.loads(begun)), fault=f"cut short: {reason}"))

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
