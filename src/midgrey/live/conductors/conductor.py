"""The state machine that takes observers through sessions. It knows neither the web nor any one player.

A player watches `playing`, and reports with `player_*`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from midgrey.live.conductors.core import PATIENCE_SECONDS, UNWRITTEN, Core
from midgrey.live.session import order, training
from midgrey.live.session.aside import Aside
from midgrey.live.session.faults import judge
from midgrey.live.session.inspection import Inspection
from midgrey.live.session.ledger import timestamp
from midgrey.live.session.questionnaire import Questionnaire
from midgrey.live.session.refusal import RefusalError
from midgrey.study.file.model import Study
from midgrey.study.planning.sessions import Plan
from midgrey.study.store.file import StoreWriteError
from midgrey.study.store.records import Marks, Note, PlayedPicture

LOOK_UP_SECONDS = 1.5  # after the last vote, for eyes to go from the handset back to the screen


class Conductor(Core):
    # The operator

    def choose(self, name: str) -> None:
        self._require("choose", "Pause the session first.")
        session = next((session for session in self.plan.sessions if session.name == name), None)
        if session is None:
            raise RefusalError(f'The plan has no session "{name}".')
        if session is not self.session:
            self._open(session, "This session was left unfinished.")

    def register(self, place: str, code: str) -> None:
        with self._writing():
            self.ledger.roster.register(place, code)

    def examine(self, place: str, results: Mapping[str, object]) -> None:
        with self._writing():
            self.ledger.roster.examine(place, results)

    def consent(self, place: str, given: bool | None) -> None:
        """Record a reply that was given on paper or, for None, have it asked for again."""
        self._require("seat", "Pause the session first.")
        with self._writing():
            self.questionnaire.keep_consent(place, given)

    def seat(self, place: str, seat: int | None) -> None:
        self._require("seat", "Pause the session first.")
        with self._writing():
            self.ledger.move(place, seat)

    def exclude(self, place: str, reason: str | None) -> None:
        with self._writing():
            self.ledger.roster.exclude(place, reason)

    def note(self, session: str, trial: int, text: str) -> None:
        begun = self.ledger.headways.get(session)
        shown = {showing.trial for showing in self.store.showings(session)}
        if not begun or not (0 <= trial < begun.reached or trial in (*begun.queue[:1], *shown)):
            raise RefusalError("That trial has not been shown yet.")
        try:
            self.store.add_note(Note(session, trial, text, timestamp()))
        except StoreWriteError as error:
            self._give_up(error)
            raise RefusalError(f"The note was not saved. {error}") from error

    def train(self) -> None:
        """Put the practice next, for a latecomer. The session holds after it, and goes on where it was."""
        self._require("train", "Pause a session that has practice first.")
        headway = self.headway
        for trial in reversed(training.practice(self.ledger)):
            headway = order.afresh(headway, trial)
        with self._writing():
            self.ledger.keep(headway)
            self._stop("paused", "The practice comes next, for everyone who is seated.")

    def replan(self, study: Study, plan: Plan) -> None:
        """Take up a plan that has more places."""
        self.study, self.plan, name = study, plan, self.session.name
        self.ledger.replan(study, plan, next(each for each in plan.sessions if each.name == name))
        self.questionnaire = Questionnaire(self.ledger)

    def reread(self) -> None:
        """Call when an observer has been erased."""
        self.ledger.reread()

    def begin_preflight(self) -> None:
        self._begin_aside(self.preflight)

    def inspect(self, source: str, condition: str, *, flip: bool = False) -> None:
        inspection = Inspection(self.study, self.manifest, source, condition, flip=flip)
        self._begin_aside(inspection)
        self.inspection = inspection

    def _begin_aside(self, aside: Aside) -> None:
        if self.state == "running":
            raise RefusalError("Pause the session first.")
        if self.directions is not None:
            raise RefusalError("This player reports nothing, and cannot be driven from here.")
        if not self.player_ready:
            raise RefusalError("Open the stage first.")
        if objection := self.guard.objection(aside.stimuli):
            raise RefusalError(objection)
        self.stop_aside("Another picture was called for.")
        self.aside, self.playing = aside, aside.begin(timestamp())

    def start(self) -> None:
        if self.state == "running":
            return
        if not self.player_ready:
            raise RefusalError("Open the stage first.")
        self._require("start", "This session is complete." if self.ledger.seating else "Nobody is seated.")
        self.questionnaire.require_consent()
        self.stop_aside("The session was started.")
        self.inspection = None
        with self._writing():
            self.store.log_cut_short(UNWRITTEN)
            self._run(replace(self.headway, ended=False))

    def pause(self, reason: str = "Paused by the operator.") -> None:
        self.stop_aside(reason)
        if self.state == "running":
            with self._writing():
                self._stop("paused", reason)

    def repeat(self, trial: int) -> None:
        """Call for fresh votes on a trial. Those already cast stand unless they are replaced."""
        headway, running = self.headway, self.state == "running"
        if trial != self.trial and not 0 <= trial < headway.reached:
            raise RefusalError("That trial has not been shown yet.")
        with self._writing():
            if trial != self.trial and self.state in ("running", "paused"):
                rest = [index for index in headway.queue if index != trial]
                self.ledger.keep(replace(headway, queue=(rest[0], trial, *rest[1:])))
                return
            self._stop("hold" if self.state == "hold" else "paused", "A trial is to be shown again.")
            (self._run if running else self.ledger.keep)(order.afresh(headway, trial))

    def skip(self) -> None:
        self._require("skip", "No vote is being waited for.")
        with self._writing():
            self._go_on()

    def end(self) -> None:
        self._require("end", "No session is under way.")
        with self._writing():
            self._stop("paused", "Ended by the operator.")
            if self.headway.shown and self.ledger.marks:
                self.ledger.close_trial()
            left = order.afresh(self.headway, self.headway.queue[0]) if self.headway.shown else self.headway
            self.ledger.keep(replace(left, ended=bool(left.queue)))
            self._stop("finished")

    # The observers

    def vote(self, seat: int | None, key: str, vote_id: str, marks: Marks) -> bool:
        """True once the vote is on disk, False if it cannot be yet. `seat` is None for the stage."""
        try:
            late = self.ledger.cast(seat, key, vote_id, marks)
        except StoreWriteError as error:
            self._give_up(error)
            return False
        if not late and not self.playing and self.study.timing.wait_for_votes:
            look_up = min(LOOK_UP_SECONDS, self.study.timing.grey)
            self._deadline = max(self._deadline, self.now() + look_up)
        self.overdue &= not self.ledger.all_voted
        return True

    def switch(self, side: int) -> None:
        if self.playing:
            self.playing.side = side

    # The player. Reports about a showing that has since been stopped are ignored.

    def player_came(self) -> None:
        self.player_ready = True

    def player_left(self, reason: str) -> None:
        self.player_ready = False
        self.pause(reason)

    def player_began(self, showing: str, phase: int) -> None:
        playing = self.playing
        if playing and playing.id == showing and playing.phase < phase < len(playing.cue.phases):
            if playing.phase < 0 and not self.aside:
                with self._writing():
                    self.store.begin_showing(self._showing(playing))
            playing.phase = phase
            now = playing.cue.phases[phase]
            allowed = math.inf if now.show == "switch" else (now.seconds or 0) + PATIENCE_SECONDS
            self._deadline = self.now() + allowed

    def player_finished(self, showing: str, pictures: Sequence[PlayedPicture]) -> None:
        if not self.playing or self.playing.id != showing:
            return
        if aside := self.aside:
            self.aside = self.playing = None
            aside.finish(pictures)
        else:
            fault = judge(pictures, self.playing.cue.pictures, self.study.playout)
            with self._writing():
                self.ledger.log_whole(
                    replace(self._showing(self.playing), pictures=tuple(pictures), fault=fault)
                )
                self._play()

    def player_failed(self, showing: str, reason: str) -> None:
        if self.playing and self.playing.id == showing:
            self.pause(reason)

    # The clock

    def tick(self) -> bool:
        """Call often. True if anything changed."""
        if self.state != "running" or self.overdue or self.now() < self._deadline:
            return False
        if self.playing:
            self.pause("The player stopped answering.")
        elif self.study.timing.wait_for_votes and not self.ledger.all_voted:
            self.overdue = True
        else:
            with self._writing():
                self._go_on()
        return True
