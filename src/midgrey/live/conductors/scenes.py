"""Sessions that the observer drives: they play a source's versions at will, and say when to go on.

The headway's turn is that at which the current scene was opened. Its plays take the turns after it.
"""

import math
import secrets
from collections.abc import Sequence
from dataclasses import replace

from midgrey.live.conductors.conductor import Conductor
from midgrey.live.conductors.core import PATIENCE_SECONDS
from midgrey.live.session.cue import Cue, Playing, make_cue
from midgrey.live.session.faults import judge
from midgrey.live.session.ledger import timestamp
from midgrey.live.session.refusal import RefusalError
from midgrey.live.session.scene import versions_on_view
from midgrey.standards.methods import Phase
from midgrey.study.planning.sessions import NAMED
from midgrey.study.store.records import Headway, PlayedPicture, Showing


class SceneConductor(Conductor):
    # A play that was stopped, and the position called for in its place.
    _instead: tuple[str, int] | None = None

    # What is going on

    @property
    def scene(self) -> str:
        """Names this opening of the current scene, so that a command cannot land on another."""
        return f"{self.session.name}/{self.headway.turn}"

    @property
    def trial(self) -> int | None:
        return self.playing.cue.trial if self.playing and not self.aside else super().trial

    @property
    def phase(self) -> Phase | None:
        return Phase("switch") if self.state == "running" and not self.playing else super().phase

    @property
    def labels(self) -> Sequence[str]:
        if self.aside or not self.playing:
            return super().labels
        return self.name_of(self.playing.cue.trial), ""  # a player announces a label only if it is one of two

    @property
    def stoppable(self) -> bool:
        """Whether the observer may end this play. Not before its picture, or a double tap would."""
        playing = self.playing
        if not playing or self.aside or playing.phase < 0:
            return False
        seen = (each.sound for each in versions_on_view(self.ledger) if each.trial == playing.cue.trial)
        return not self.study.plan.whole_first or any(seen)

    def name_of(self, trial: int) -> str:
        """What the observer calls a version."""
        letter = self.session.trials[trial].letter
        return self.study.wording.phrases.get("original", letter) if letter == NAMED else letter

    def cues(self) -> list[Cue]:
        """Nobody knows what will be called for next."""
        return []

    def actions(self) -> list[str]:
        """Nobody comes late to a session of their own, and no ballot is waited for by the clock."""
        actions = [action for action in super().actions() if action not in ("skip", "train")]
        return [*actions, "skip"] if self.state == "running" and not self.playing else actions

    # The observer

    def play(self, scene: str, position: int) -> None:
        """`position` counts from the named reference. A version that is playing gives way, if it may."""
        trials = self.session.scene_of(self.headway.queue[0]) if self._is_open(scene) else ()
        if position >= len(trials):
            return
        if playing := self.playing:
            if playing.cue.trial != trials[position] and self.stoppable:
                playing.stopped, self._instead = True, (playing.id, position)
            return
        cue = make_cue(self.study, self.manifest, trials[position], self.session.trials[trials[position]])
        if objection := self.guard.objection(cue.stimuli):
            self.pause(objection)
        else:
            self.playing = Playing(secrets.token_urlsafe(9), cue, timestamp())
            self._deadline = self.now() + PATIENCE_SECONDS

    def stop(self, scene: str) -> None:
        if self.playing and self._is_open(scene) and self.stoppable:
            self.playing.stopped = True

    def leave(self, scene: str) -> None:
        if self.playing or not self._is_open(scene):
            return
        if any(version.wanting for version in versions_on_view(self.ledger)):
            raise RefusalError("Mark every version first.")
        with self._writing():
            self._go_on()

    def _is_open(self, scene: str) -> bool:
        """A second tap may arrive after the first has been obeyed."""
        return self.state == "running" and scene == self.scene

    # The operator

    def repeat(self, trial: int) -> None:
        """Call for fresh marks on the whole scene of a trial: next, or now if it is the current one."""
        self._require("repeat", "That trial has not been shown yet.")
        headway = self.headway
        current = self.session.scene_of(headway.queue[0]) if headway.queue else range(0)
        if trial not in current and not 0 <= trial < headway.reached:
            raise RefusalError("That trial has not been shown yet.")
        again = self.session.scene_of(trial)
        rest = [index for index in headway.queue if index not in again and index not in current]
        with self._writing():
            if again != current and self.state in ("running", "paused"):
                self.ledger.keep(replace(headway, queue=(*current, *again, *rest)))
                return
            running = self.state == "running"
            self._stop("hold" if self.state == "hold" else "paused", "A source is to be shown again.")
            queue = tuple(dict.fromkeys((*again, *current, *rest)))
            (self._run if running else self.ledger.keep)(Headway(queue, headway.reached, self._free_turn()))

    # The player

    def player_finished(self, showing: str, pictures: Sequence[PlayedPicture]) -> None:
        playing = self.playing
        if self.aside or not playing or playing.id != showing:
            super().player_finished(showing, pictures)
            return
        fault = judge(pictures, playing.cue.pictures, self.study.playout)
        played = replace(self._showing(playing), pictures=tuple(pictures), fault=fault)
        with self._writing():
            with self.store.transaction():
                self.store.log_showing(played)
                if self.session.trials[played.trial].letter != NAMED:
                    self._issue(played.trial, played.turn)
            self._play()
            if self._instead and self._instead[0] == showing:
                self.play(self.scene, self._instead[1])

    # Steps

    def _free_turn(self) -> int:
        return 1 + max([self.headway.turn, *(each.turn for each in self.store.showings(self.session.name))])

    def _issue(self, trial: int, turn: int) -> None:
        for place, seat in self.ledger.seating.items():
            self.store.issue_ballot(self.session.name, trial, turn, place, seat)

    def _showing(self, playing: Playing) -> Showing:
        return replace(super()._showing(playing), turn=self._free_turn())

    def _run(self, headway: Headway) -> None:
        self.ledger.keep(headway)
        self._play()

    def _play(self) -> None:
        """Wait for the observer's choice, for as long as they like."""
        self.state, self.reason, self.playing, self._deadline = "running", None, None, math.inf

    def _go_on(self) -> None:
        """Record the marks that were missed, and open the next scene."""
        old, turn, versions = self.headway, self._free_turn(), versions_on_view(self.ledger)
        with self.store.transaction():
            for version in (each for each in versions if each.wanting):
                self._issue(version.trial, turn)
                for ballot in self.store.ballots(self.session.name, turn):
                    self.store.cast(ballot.key, "", (), timestamp())
                turn += 1
            headway = Headway(old.queue[len(versions) :], max(old.reached, versions[-1].trial + 1), turn)
            self.store.keep_headway(self.session, headway)
        self.ledger.adopt(headway)
        self._proceed()
