"""Who the observers are, and where they sit."""

import unicodedata

from midgrey.study.records import Observer
from midgrey.study.sessions import Plan, Session
from midgrey.study.store import Store

MAX_CODE_LENGTH = 40


class RefusalError(Exception):
    """A command that cannot be obeyed. The message is for whoever gave it."""


class Roster:
    """An observer's code is their place's name, and their seat the plan's, until the operator changes it."""

    def __init__(self, plan: Plan, store: Store) -> None:
        self._store = store
        self.seats = range(1, max(max(session.seating.values()) for session in plan.sessions) + 1)
        self.codes = {place: place for session in plan.sessions for place in session.observers}
        self.codes.update((o.place, o.code) for o in store.observers() if o.place in self.codes)

    def register(self, place: str, code: str) -> None:
        if place not in self.codes:
            raise RefusalError(f'The plan has no place "{place}".')
        code = unicodedata.normalize("NFC", " ".join(code.split())) or place
        if len(code) > MAX_CODE_LENGTH or not code.isprintable():
            raise RefusalError(f"A code is at most {MAX_CODE_LENGTH} printable characters.")
        # Two observers under one code would be analysed as one. A place's own name stays reserved for it.
        for other, taken in self.codes.items():
            if other != place and code.casefold() in (taken.casefold(), other.casefold()):
                raise RefusalError(f'"{code}" already belongs to place {other}.')
        self._store.register(Observer(place, code))
        self.codes[place] = code

    def seating(self, session: Session) -> dict[str, int]:
        """Each present observer's seat, by place."""
        kept = self._store.seating(session.name)
        if kept is not None and all(p in session.observers and s in self.seats for p, s in kept.items()):
            return kept
        return session.seating

    def move(self, session: Session, place: str, seat: int | None) -> dict[str, int]:
        """Swap an observer with whoever has `seat`, or mark them absent. Returns the new seating."""
        if place not in session.observers:
            raise RefusalError(f'Session {session.name} has no place "{place}".')
        if seat is not None and seat not in self.seats:
            raise RefusalError(f"There is no seat {seat}.")
        before = self.seating(session)
        moved = {p: before.get(place) if s == seat else s for p, s in before.items()} | {place: seat}
        after = {p: s for p, s in moved.items() if s is not None}
        self._store.keep_seating(session.name, after)
        return after
