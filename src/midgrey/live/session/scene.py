"""One source's versions as their observer has them: which may be marked, and the marks so far.

Every play is a showing with a turn and a ballot of its own, so a mark is traced to the play that it followed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from midgrey.live.session.ledger import Ledger
from midgrey.study.file.conduct import Playout
from midgrey.study.planning.sessions import NAMED
from midgrey.study.results.faulty import harm
from midgrey.study.store.records import Showing


@dataclass(frozen=True)
class Version:
    trial: int
    letter: str
    played: bool  # to its end, or until the observer stopped it
    sound: bool  # in one of those plays, or the policy does not mind
    ballot: str | None  # None until it may be marked
    mark: float | None

    @property
    def wanting(self) -> bool:
        return self.letter != NAMED and self.mark is None


def basis(plays: Sequence[Showing], policy: Playout) -> Showing | None:
    """The play that a mark given now would rest on; None if the version must first be played (again).

    It is the one whose mark will count, so that no mark is taken only to give way to an earlier one.
    """
    if not plays or policy.faulty == "keep":
        return plays[-1] if plays else None
    best = min(reversed(plays), key=harm)
    spoilt = len(list(takewhile(lambda play: play.fault is not None, reversed(plays))))
    return None if 0 < spoilt <= policy.repeats else best


def versions_on_view(ledger: Ledger) -> list[Version]:
    """Of the current scene, from the named reference on. It is all read from the store."""
    session, headway, store, policy = ledger.session, ledger.headway, ledger.store, ledger.study.playout
    if not headway.queue:
        return []
    finished = [each for each in store.showings(session.name) if each.turn > headway.turn and each.pictures]
    marks = {vote.turn: vote.marks[0] for vote in store.history(session.name) if vote.marks}

    def version(index: int) -> Version:
        letter, plays = session.trials[index].letter, [each for each in finished if each.trial == index]
        sound = [each for each in plays if each.fault is None and policy.faulty != "keep"]
        given = [marks[each.turn] for each in sound or plays if each.turn in marks]
        play = basis(plays, policy)
        ballots = store.ballots(session.name, play.turn) if play else ()
        key = next((each.key for each in ballots if ledger.seating.get(each.place) == each.seat), None)
        fit = bool(plays if policy.faulty == "keep" else sound)
        return Version(index, letter, bool(plays), fit, key, given[-1] if given else None)

    return [version(index) for index in session.scene_of(headway.queue[0])]
