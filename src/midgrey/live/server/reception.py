"""What is settled before the conductor hears from an observer: their phone's rights, and their forms."""

from midgrey.live.phones import Phone
from midgrey.live.players.desk import Desk
from midgrey.live.protocol import common, continuous, handset
from midgrey.live.server.page_socket import Message, Page
from midgrey.live.session.refusal import RefusalError
from midgrey.study.store.file import StoreWriteError

_REASONS = {
    "second": "Another phone votes for this seat.",
    "dropped": "The operator has dropped this phone.",
    "renewed": "This seat has a new link.",
}


class Reception:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._conductor, self._phones = desk, desk.conductor, desk.views.phones

    def intercept(self, page: Page, command: common.Command) -> Message | None:
        """The reply to a command that its phone may not give; None lets it through.

        What an old link's phone still holds from its own session is taken, where it replaces nothing.
        """
        if not (phone := page.phone):
            return None
        obstacle = self._phones.obstacle(phone)
        shut_out = obstacle in ("dropped", "renewed")
        reason = _REASONS[obstacle or "second"]
        match command:
            case handset.Vote() if shut_out or not self._phones.may_change(phone, command.key):
                return self._vote_without_right(phone, command, reason)
            case handset.Answer() if shut_out:
                if obstacle == "dropped" or not command.key.startswith("after/"):
                    return self._reject(phone, command.id, reason)
            case continuous.Track() if shut_out:
                if obstacle == "dropped" or command.key == self._conductor.slider(
                    command.key.partition("/")[2]
                ):
                    self._turn_away(phone, command.key)
                    return continuous.Kept(type="kept", id=command.id, refusal=reason)
            case common.Start() | handset.Switch() | handset.Play() | handset.Stop() | handset.Next() if (
                obstacle
            ):
                return common.Refused(type="refused", message=reason)
        return None

    def _vote_without_right(self, phone: Phone, vote: handset.Vote, reason: str) -> Message | None:
        store, ballot = self._conductor.store, self._conductor.store.ballot(vote.key)
        if ballot and ballot.seat == phone.seat:
            standing = store.marks(ballot.session, ballot.turn).get(ballot.place)
            if standing == vote.marks and self._phones.may_see(phone, vote.key):  # its answer was lost
                return handset.Ack(type="ack", id=vote.id)
            closed = ballot.turn < self._conductor.ledger.headways[ballot.session].turn
            if closed and not standing and self._phones.obstacle(phone) == "renewed":
                return None
        return self._reject(phone, vote.id, reason)

    def _reject(self, phone: Phone, id: str, reason: str) -> Message:
        self._turn_away(phone, id)
        return handset.Rejected(type="rejected", id=id, message=reason)

    def _turn_away(self, phone: Phone, id: str) -> None:
        self._phones.turn_away(phone, id)
        self._desk.changed()

    def take(self, answer: handset.Answer) -> Message | None:
        """Like a vote, an answer is acknowledged once it is on disk, and not at all while it cannot be."""
        questionnaire = self._conductor.questionnaire
        try:
            step, place = self._desk.views.forms.open(answer.key)
            if step != "consent":
                questionnaire.keep_answer(place, step, answer.name, answer.text)
            elif answer.text not in ("given", "declined"):
                raise RefusalError('Consent is "given" or "declined".')
            elif questionnaire.consent(place) == "awaited":
                questionnaire.keep_consent(place, answer.text == "given")
            elif questionnaire.consent(place) != answer.text:
                raise RefusalError("Another reply has been recorded.")
        except RefusalError as refusal:
            return handset.Rejected(type="rejected", id=answer.id, message=str(refusal))
        except StoreWriteError:
            return None
        self._desk.changed()
        return handset.Ack(type="ack", id=answer.id)
