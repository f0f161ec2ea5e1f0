"""The chosen session as the store has it: who is seated, how far it has got, and the current trial's votes.

Every change is committed before it is made here, so a new ledger on the same store holds the same. One that
cannot be committed raises StoreWriteError, and is not made.
"""

from dataclasses import replace
from datetime import UTC, datetime

from midgrey.live.session import order
from midgrey.live.session.refusal import RefusalError
from midgrey.live.session.roster import Roster
from midgrey.study.file.model import Study
from midgrey.study.planning.sessions import Plan, Session
from midgrey.study.store import Store
from midgrey.study.store.records import Ballot, Headway, Marks, Showing


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


class Ledger:
    def __init__(self, study: Study, plan: Plan, store: Store) -> None:
        self.study, self.plan, self.store = study, plan, store
        self.roster, self.headways = Roster(plan, store), store.headways()
        self.open(order.session_to_open(plan, self.headways))

    def open(self, session: Session) -> None:
        self.session = session
        self.reread()

    def replan(self, study: Study, plan: Plan, session: Session) -> None:
        self.study, self.plan, self.roster = study, plan, Roster(plan, self.store)
        self.open(session)

    def reread(self) -> None:
        """Call when an observer has been erased."""
        self.seating = self.roster.seating(self.session)
        self._read_ballots()

    def _read_ballots(self) -> None:
        name, turn = self.session.name, self.headway.turn
        self._ballots = {(ballot.place, ballot.seat): ballot for ballot in self.store.ballots(name, turn)}
        self.marks = self.store.marks(name, turn)  # on the current trial, by place

    @property
    def headway(self) -> Headway:
        return self.headways.get(self.session.name) or Headway(tuple(range(len(self.session.trials))))

    @property
    def all_voted(self) -> bool:
        return self.seating.keys() <= self.marks.keys()

    def ballot(self, place: str) -> Ballot | None:
        """For the current trial, from the seat that the observer now has."""
        return self._ballots.get((place, self.seating.get(place, 0)))

    def adopt(self, headway: Headway) -> None:
        self.headways[self.session.name] = headway
        self._read_ballots()

    def keep(self, headway: Headway) -> None:
        self.store.keep_headway(self.session, headway)
        self.adopt(headway)

    def move(self, place: str, seat: int | None) -> None:
        headway, seating = self.headway, self.roster.moved(self.session, place, seat)
        if headway.shown and seating.keys() - self.seating.keys():  # a newcomer has not seen the pictures
            self.keep(order.afresh(headway, headway.queue[0]))
        self.store.keep_seating(self.session.name, seating)
        self.seating = seating

    def issue_ballots(self, headway: Headway) -> None:
        with self.store.transaction():
            self.store.keep_headway(self.session, headway)
            for place, seat in self.seating.items():
                self.store.issue_ballot(self.session.name, headway.queue[0], headway.turn, place, seat)
        self.adopt(headway)

    def log_whole(self, showing: Showing) -> None:
        headway = replace(self.headway, shown=True)
        with self.store.transaction():
            self.store.log_showing(showing)
            self.store.keep_headway(self.session, headway)
        self.adopt(headway)

    def cast(self, seat: int | None, key: str, vote_id: str, marks: Marks) -> bool:
        """Store a vote on a ballot of any session and turn. True if it came late."""
        ballot, method = self.store.ballot(key), self.study.method
        if ballot is None or seat not in (None, ballot.seat):
            raise RefusalError("That ballot does not belong to this seat.")
        given = [mark for mark in marks if mark is not None]
        if len(marks) != len(method.marks) or not given or not all(map(method.scale.holds, given)):
            raise RefusalError("Those marks are not on the scale.")
        late = ballot.turn < self.headways[ballot.session].turn
        if len(given) < len(marks) and not (method.marks_each and late and self._adds(ballot, marks)):
            raise RefusalError("A mark is missing.")
        self.store.cast(key, vote_id, marks, timestamp(), late=late)
        self.marks = self.store.marks(self.session.name, self.headway.turn)
        return late

    def _adds(self, ballot: Ballot, marks: Marks) -> bool:
        """Whether a vote with a blank would take the place of no other. It may be sent twice."""
        own = (
            v for v in self.store.votes(ballot.session) if (v.trial, v.place) == (ballot.trial, ballot.place)
        )
        return all(vote.marks in ((), marks) for vote in own)

    def closed(self, fixed: int = 0) -> Headway:
        """Once the current trial is done with. A repeat of it comes after the next `fixed` trials."""
        old, showings = self.headway, self.store.showings(self.session.name)
        queue = order.queue_after(old.queue, self.session, showings, self.study.playout, fixed)
        return Headway(queue, max(old.reached, old.queue[0] + 1), old.turn + 1)

    def close_trial(self) -> None:
        """Record the votes that were missed, and bring the next trial to the front."""
        headway = self.closed()
        # Someone who changed seats in a pause may have no ballot but their old seat's.
        issued = {place: ballot for (place, _), ballot in self._ballots.items()}
        with self.store.transaction():
            for place in (self.seating.keys() & issued.keys()) - self.marks.keys():
                ballot = self._ballots.get((place, self.seating[place]), issued[place])
                self.store.cast(ballot.key, "", (), timestamp())
            self.store.keep_headway(self.session, headway)
        self.adopt(headway)
