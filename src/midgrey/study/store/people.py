"""What the store holds of the panel beside its votes: exclusions, consent, answers, notes and links."""

from collections.abc import Mapping
from dataclasses import astuple

from midgrey.study.store.records import Consent, Note
from midgrey.study.store.tables import Tables


class PeopleTables(Tables):
    def exclude(self, place: str, reason: str) -> None:
        """Leave an observer out of the results. Their votes stay, and more may be cast."""
        self._write_about(place, "REPLACE INTO exclusion VALUES (?, ?)", reason)

    def include(self, place: str) -> None:
        self._write("DELETE FROM exclusion WHERE place = ?", place)

    def exclusions(self) -> dict[str, str]:
        """The reason for leaving each out, by place."""
        return dict(self._rows("SELECT place, reason FROM exclusion ORDER BY length(place), place"))

    def keep_consent(self, place: str, consent: Consent) -> None:
        self._write_about(place, "REPLACE INTO consent VALUES (?, ?, ?, ?)", *astuple(consent))

    def forget_consent(self, place: str) -> None:
        self._write("DELETE FROM consent WHERE place = ?", place)

    def consents(self) -> dict[str, Consent]:
        """Of those who have replied, by place."""
        rows = self._rows("SELECT * FROM consent")
        return {place: Consent(bool(given), text, time) for place, given, text, time in rows}

    def keep_answers(self, place: str, answers: Mapping[str, str]) -> None:
        """By the questions' names. An empty answer says that the question was passed over."""
        with self.transaction():
            for name, answer in answers.items():
                self._write_about(place, "REPLACE INTO answer VALUES (?, ?, ?)", name, answer)

    def answers(self) -> dict[str, dict[str, str]]:
        """By place, then by the question's name."""
        found: dict[str, dict[str, str]] = {}
        for place, name, answer in self._rows("SELECT * FROM answer"):
            found.setdefault(place, {})[name] = answer
        return found

    def add_note(self, note: Note) -> None:
        self._write("INSERT INTO note VALUES (?, ?, ?, ?)", *astuple(note))

    def notes(self) -> tuple[Note, ...]:
        """In the order written."""
        return tuple(Note(*row) for row in self._rows("SELECT * FROM note ORDER BY rowid"))

    def renew_link(self, seat: int) -> None:
        self._write(
            "INSERT INTO link VALUES (?, 1) ON CONFLICT (seat) DO UPDATE SET renewals = renewals + 1", seat
        )

    def renewals(self) -> dict[int, int]:
        """How often each seat's link has been renewed. One that never was is absent."""
        return dict(self._rows("SELECT seat, renewals FROM link"))

    def handsets(self) -> str | None:
        """The server's record of the phones that share a seat or were dropped from one."""
        return self._setting("handsets")

    def keep_handsets(self, record: str) -> None:
        self._write("REPLACE INTO setting VALUES ('handsets', ?)", record)

    def _write_about(self, place: str, statement: str, *values: object) -> None:
        """Whoever has anything stored is registered, so that they can be found and withdrawn."""
        with self.transaction():
            self._write("INSERT OR IGNORE INTO observer (place, code) VALUES (?, ?)", place, place)
            self._write(statement, place, *values)
