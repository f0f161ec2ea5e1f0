"""The state machine that takes observers through sessions. It knows neither the web nor any one player.

A player watches `playing`, and reports with `player_*`. Every change is committed to the store before it is
made here, so a new conductor on the same store goes on from the same point.
"""

import math
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime

from midgrey.live.cue import Cue, Playing, make_cue
from midgrey.live.faults import judge, queue_after
from midgrey.live.guard import Guard
from midgrey.live.preflight import Preflight
from midgrey.live.protocol.common import State
from midgrey.live.roster import RefusalError, Roster
from midgrey.standards.methods import Phase
from midgrey.study.manifest import Manifest
from midgrey.study.model import Study
from midgrey.study.sessions import Plan, Session
from midgrey.study.store import Store
from midgrey.study.store.file import StoreWriteError
from midgrey.study.store.records import Ballot, Headway, PlayedPicture, Showing

LOOK_UP_SECONDS = 1.5  # after the last vote, for eyes to go from the handset back to the screen
PATIENCE_SECONDS = 60.0  # how long a player may be silent beyond what its phase should take


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


class Conductor:
    def __init__(
        self,
        study: Study,
        plan: Plan,
        manifest: Manifest,
        store: Store,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.study, self.plan, self.manifest, self.store, self.now = study, plan, manifest, store, clock
        self.clock_name = secrets.token_urlsafe(6)  # `now` may start from anywhere
        self.roster = Roster(plan, store)
        self.headways = store.headways()
        self.player_ready = False
        self.playing: Playing | None = None
        self.overdue = False  # the time to vote is up, and a vote is missing
        self._deadline = math.inf  # of the player's next report, or of the closing grey
        self.guard, self.preflight = Guard(study.folder, manifest), Preflight(self)
        self._open(self._session_to_open(), "The server was restarted.")

    def _session_to_open(self) -> Session:
        """The one that was interrupted; else the next that is new; else the last that was run."""
        sessions = {session.name: session for session in self.plan.sessions}
        begun = [name for name in self.headways if name in sessions]
        if begun and self.headways[begun[-1]].queue and not self.headways[begun[-1]].ended:
            return sessions[begun[-1]]
        new = (session for name, session in sessions.items() if name not in begun)
        return next(new, None) or sessions[begun[-1]]

    def _open(self, session: Session, reason: str) -> None:
        self.preflight.stop("Another session was chosen.")
        self.session = session
        self.seating = self.roster.seating(session)
        self.state: State = "paused"
        if session.name not in self.headways:
            self.state = "ready"
        elif self.headway.ended or not self.headway.queue:
            self.state = "finished"
        self.reason = reason if self.state == "paused" else None
        self._read_ballots()

    def _read_ballots(self) -> None:
        name, turn = self.session.name, self.headway.turn
        self._ballots = {(ballot.place, ballot.seat): ballot for ballot in self.store.ballots(name, turn)}
        self.marks = self.store.marks(name, turn)  # on the current trial, by place

    # What is going on

    @property
    def headway(self) -> Headway:
        return self.headways.get(self.session.name) or Headway(tuple(range(len(self.session.trials))))

    @property
    def trial(self) -> int | None:
        return None if self.state in ("ready", "finished") else self.headway.queue[0]

    @property
    def phase(self) -> Phase | None:
        if self.playing:
            return self.playing.cue.phases[self.playing.phase] if self.playing.phase >= 0 else None
        return self.cues()[0].phases[-1] if self.state == "running" else None

    @property
    def all_voted(self) -> bool:
        return self.seating.keys() <= self.marks.keys()

    @property
    def directions(self) -> str | None:
        """For an operator who must start the player by hand; None if it is driven from here."""
        return None

    def cues(self) -> list[Cue]:
        """The current trial's and the next one's."""
        trials = self.session.trials
        return [make_cue(self.study, self.manifest, i, trials[i]) for i in self.headway.queue[:2]]

    def ballot(self, place: str) -> Ballot | None:
        """An observer's ballot, while votes are being taken."""
        begun = self.playing.cue.phases[: self.playing.phase + 1] if self.playing else ()
        if self.headway.shown or any(phase.voting for phase in begun):
            return self._ballots.get((place, self.seating.get(place, 0)))
        return None

    def slider(self, place: str | None) -> str | None:
        """The key for an observer's tracks, while they have a slider."""
        wanted = place and self.study.method.continuous and self.state != "finished"
        return f"{self.session.name}/{place}" if wanted else None

    def actions(self) -> list[str]:
        """What the operator may do now."""
        running, under_way = self.state == "running", self.trial is not None
        startable = not running and bool(self.headway.queue and self.seating) and self.player_ready
        allowed = {
            "start": startable,
            "resume": startable,
            "pause": running,
            "skip": self.headway.shown and not self.all_voted,
            "repeat": self.state != "ready",
            "end": under_way,
            "choose": not running,
            "seat": not running,
            "register": True,
        }
        return [action for action, possible in allowed.items() if possible]

    def _require(self, action: str, otherwise: str) -> None:
        if action not in self.actions():
            raise RefusalError(otherwise)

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
            self.roster.register(place, code)

    def seat(self, place: str, seat: int | None) -> None:
        self._require("seat", "Pause the session first.")
        with self._writing():
            if self.headway.shown and place not in self.seating and seat is not None:
                self._keep(replace(self.headway, shown=False))  # a newcomer has not seen these pictures
            self.seating = self.roster.move(self.session, place, seat)

    def start(self) -> None:
        if self.state == "running":
            return
        if not self.player_ready:
            raise RefusalError("Open the stage first.")
        self._require("start", "This session is complete." if self.seating else "Nobody is seated.")
        self.preflight.stop("The session was started.")
        with self._writing():
            self._run(replace(self.headway, ended=False))

    def pause(self, reason: str = "Paused by the operator.") -> None:
        self.preflight.stop(reason)
        if self.state == "running":
            with self._writing():
                self._stop("paused", reason)

    def repeat(self, trial: int) -> None:
        """Call for fresh votes on a trial. Those already cast stand unless they are replaced."""
        headway, running = self.headway, self.state == "running"
        if trial != self.trial and not 0 <= trial < headway.reached:
            raise RefusalError("That trial has not been shown yet.")
        rest = tuple(index for index in headway.queue if index != trial)
        with self._writing():
            if trial != self.trial and self.state in ("running", "paused"):
                self._keep(replace(headway, queue=(rest[0], trial, *rest[1:])))
                return
            self._stop("hold" if self.state == "hold" else "paused", "A trial is to be shown again.")
            again = Headway((trial, *rest), headway.reached, headway.turn + 1)
            (self._run if running else self._keep)(again)

    def skip(self) -> None:
        self._require("skip", "No vote is being waited for.")
        with self._writing():
            self._go_on()

    def end(self) -> None:
        self._require("end", "No session is under way.")
        with self._writing():
            self._stop("paused", "Ended by the operator.")
            if self.headway.shown and self.marks:
                self._close_trial()
            self._keep(replace(self.headway, shown=False, ended=bool(self.headway.queue)))
            self._stop("finished")

    # The observers

    def vote(self, seat: int | None, key: str, vote_id: str, marks: tuple[float, ...]) -> bool:
        """True once the vote is on disk, False if it cannot be yet. `seat` is None for the stage."""
        ballot, method = self.store.ballot(key), self.study.method
        if ballot is None or seat not in (None, ballot.seat):
            raise RefusalError("That ballot does not belong to this seat.")
        if len(marks) != len(method.marks) or not all(map(method.scale.holds, marks)):
            raise RefusalError("Those marks are not on the scale.")
        late = ballot.turn != self.headways[ballot.session].turn
        try:
            self.store.cast(key, vote_id, marks, timestamp(), late=late)
        except StoreWriteError as error:
            self._give_up(error)
            return False
        self.marks = self.store.marks(self.session.name, self.headway.turn)
        if not late and not self.playing and self.study.timing.wait_for_votes:
            look_up = min(LOOK_UP_SECONDS, self.study.timing.grey)
            self._deadline = max(self._deadline, self.now() + look_up)
        self.overdue &= not self.all_voted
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
            playing.phase = phase
            now = playing.cue.phases[phase]
            allowed = math.inf if now.show == "switch" else (now.seconds or 0) + PATIENCE_SECONDS
            self._deadline = self.now() + allowed

    def player_finished(self, showing: str, pictures: Sequence[PlayedPicture]) -> None:
        if self.playing and self.playing.id == showing and not self.preflight.took(pictures):
            headway = replace(self.headway, shown=True)
            fault = judge(pictures, self.playing.cue.pictures, self.study.playout)
            with self._writing():
                with self.store.transaction():
                    self._log(self.playing, pictures, fault)
                    self.store.keep_headway(self.session, headway)
                self._adopt(headway)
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
        elif self.study.timing.wait_for_votes and not self.all_voted:
            self.overdue = True
        else:
            with self._writing():
                self._go_on()
        return True

    # Steps

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except StoreWriteError as error:
            self._give_up(error)
            if self.state != "paused":
                raise RefusalError(str(error)) from error

    def _give_up(self, error: StoreWriteError) -> None:
        if self.state != "ready":
            self.playing = None
            over = self.headway.ended or not self.headway.queue
            self._stop("finished" if over else "paused", str(error))

    def _adopt(self, headway: Headway) -> None:
        self.headways[self.session.name] = headway
        self._read_ballots()

    def _keep(self, headway: Headway) -> None:
        self.store.keep_headway(self.session, headway)
        self._adopt(headway)

    def _run(self, headway: Headway) -> None:
        with self.store.transaction():
            self.store.keep_headway(self.session, headway)
            for place, seat in self.seating.items():
                self.store.issue_ballot(self.session.name, headway.queue[0], headway.turn, place, seat)
        self._adopt(headway)
        self._play()

    def _play(self) -> None:
        """Call for the current trial's pictures or, if they have been shown, start its closing grey."""
        cue, shown = self.cues()[0], self.headway.shown
        if not shown and (objection := self.guard.objection(cue.stimuli)):
            self._stop("paused", objection)
            return
        self.state, self.reason, self.overdue = "running", None, False
        self.playing = None if shown else Playing(secrets.token_urlsafe(9), cue, timestamp())
        self._deadline = self.now() + ((cue.phases[-1].seconds or 0) if shown else PATIENCE_SECONDS)

    def _stop(self, state: State, reason: str | None = None) -> None:
        self.preflight.stop(reason or "")
        playing, self.playing, self.overdue = self.playing, None, False
        self.state, self.reason = state, reason if state == "paused" else None
        if playing and playing.phase >= 0:
            self._log(playing, (), f"cut short: {reason}")

    def _log(self, playing: Playing, pictures: Sequence[PlayedPicture], fault: str | None) -> None:
        trial, turn = playing.cue.trial, self.headway.turn
        self.store.log_showing(Showing(self.session.name, trial, playing.time, tuple(pictures), fault, turn))

    def _closed(self, fixed: int = 0) -> Headway:
        """Once the current trial is done with. A repeat of it comes after the next `fixed` trials."""
        old, showings = self.headway, self.store.showings(self.session.name)
        queue = queue_after(old.queue, self.session, showings, self.study.playout, fixed)
        return Headway(queue, max(old.reached, old.queue[0] + 1), old.turn + 1)

    def _close_trial(self) -> None:
        headway = self._closed()
        with self.store.transaction():
            for place in self.seating.keys() - self.marks.keys():
                if ballot := self.ballot(place):
                    self.store.cast(ballot.key, "", (), timestamp())
            self.store.keep_headway(self.session, headway)
        self._adopt(headway)

    def _go_on(self) -> None:
        self._close_trial()
        self._proceed()

    def _proceed(self) -> None:
        headway, trials = self.headway, self.session.trials
        if not headway.queue:
            self._stop("finished")
        elif trials[headway.reached - 1].kind == "training" != trials[headway.queue[0]].kind:
            self._stop("hold")
        elif self.state == "running":
            self._run(headway)
