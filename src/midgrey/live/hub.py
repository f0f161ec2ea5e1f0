"""The open pages: their commands go to the conductor, and its state comes back as their views."""

import asyncio
import json
import time
from collections import deque
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, cast

from pydantic import Field, TypeAdapter, ValidationError
from pydantic_core import to_json
from starlette.websockets import WebSocket, WebSocketDisconnect

from midgrey.live import protocol
from midgrey.live.access import Keys
from midgrey.live.conductor import Conductor, timestamp
from midgrey.live.console_view import console_view
from midgrey.live.continuous import ContinuousConductor
from midgrey.live.display_setup import DisplaySetup
from midgrey.live.findings import Findings
from midgrey.live.player import Desk, Player
from midgrey.live.protocol import common, console, continuous, handset, stage
from midgrey.live.roster import RefusalError
from midgrey.live.sampler import live_traces
from midgrey.live.upkeep import Upkeep
from midgrey.live.views import ObserverViews
from midgrey.study.manifest import PREPARED
from midgrey.study.store.records import PlayedPicture
from midgrey.units import exact_rate

TICK_SECONDS = 0.02
TRACES_SECONDS = 1
MAX_PAGES_A_TOKEN = 8
CONSOLE_REST_SECONDS = 0.05  # its view counts the session's votes, which must not delay a burst of new ones
_POLICY_VIOLATION, _TRY_LATER = 1008, 1013
_BY_TYPE = Field(discriminator="type")
_COMMANDS: dict[str, TypeAdapter[common.Command]] = {
    "console": TypeAdapter(Annotated[console.ConsoleCommand, _BY_TYPE]),
    "stage": TypeAdapter(Annotated[stage.StageCommand, _BY_TYPE]),
    "handset": TypeAdapter(Annotated[handset.HandsetCommand, _BY_TYPE]),
}


@dataclass(eq=False)
class _Page:
    socket: WebSocket
    role: str
    seat: int  # 0 for console and stage
    stale: asyncio.Event = field(default_factory=asyncio.Event)
    dismissed: int | None = None  # the code to close it with
    asides: deque[Mapping[str, object]] = field(default_factory=lambda: deque(maxlen=200))
    outdated: bool = True  # its view; `stale` is set for asides too
    faders: frozenset[int] = frozenset()  # a console's, by seat


class Hub:
    """Runs on one event loop, so the conductor is never entered twice at once."""

    def __init__(self, conductor: Conductor, *, here: str, origin: str, lan: bool) -> None:
        self.conductor, self.here, self.origin, self.lan = conductor, here, origin, lan
        self.keys = Keys(conductor.store.secret(), conductor.roster.seats)
        fastest = exact_rate(Fraction(max(stimulus.rate for stimulus in conductor.manifest.stimuli)))
        self.setup = DisplaySetup(conductor.study.folder / PREPARED / "patterns", fastest)
        self.views = ObserverViews(conductor, self.keys, self.setup)
        self._findings = Findings(conductor)
        self._upkeep = Upkeep(conductor)
        self.player: Player | None = None  # set before serving, to take the stage page's place
        self._traced = 0.0
        self._pages: list[_Page] = []
        self._stage: _Page | None = None
        self._screen: console.ScreenView | None = None

    async def play(self) -> None:
        if self.player:
            await self.player.run(Desk(self.conductor, self.setup, self.views, self._changed, self._sized))

    def _sized(self, screen: console.ScreenView | None) -> None:
        self._screen = screen
        self._changed()

    async def keep_time(self) -> None:
        with closing(self.setup):
            while True:
                await asyncio.sleep(TICK_SECONDS)
                with suppress(RefusalError):
                    if self.conductor.tick():
                        self._changed()
                if isinstance(self.conductor, ContinuousConductor):
                    self._keep_samples(self.conductor)
                if self._upkeep.tick():
                    self._changed()
                size = (self._screen["width"], self._screen["height"]) if self._screen else None
                if self.setup.tick(size, self.conductor.manifest.rendition):
                    self._changed()
                if self.conductor.state != "running" and self._findings.reread():
                    self._changed()

    def _keep_samples(self, conductor: ContinuousConductor) -> None:
        """One write for all the tracks since the last tick; then their answers, and no observer's view."""
        asides: list[tuple[_Page, Mapping[str, object]]] = []
        try:
            for sender, track in conductor.commit():
                asides.append((cast(_Page, sender), continuous.Kept(type="kept", id=track, refusal=None)))
        except RefusalError:
            self._changed()
        consoles = [page for page in self._pages if page.role == "console"]
        if consoles and time.monotonic() - self._traced >= TRACES_SECONDS:
            self._traced = time.monotonic()
            traces = live_traces(conductor.store, conductor.takes, conductor.seating, conductor.held)
            asides += [(page, traces) for page in consoles]
            for page in consoles:
                page.outdated = True  # its view counts who has samples
        for page, message in asides:
            page.asides.append(message)
            page.stale.set()

    async def attend(self, socket: WebSocket, role: str, seat: int) -> None:
        """Serve one admitted page until it goes."""
        if role == "stage" and self.player:
            await socket.close()
            return
        await socket.accept()
        page = _Page(socket, role, seat)
        self._join(page)
        tasks = [asyncio.create_task(self._push(page)), asyncio.create_task(self._listen(page))]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            self._leave(page)
        # Starlette raises RuntimeError for a socket that has closed under it.
        with suppress(WebSocketDisconnect, RuntimeError):
            for task in done:
                task.result()
            if page.dismissed:
                await socket.close(page.dismissed)

    def _join(self, page: _Page) -> None:
        if page.role == "stage":
            if self._stage:
                self._stage.dismissed = protocol.REPLACED
                self.conductor.player_left("The stage was reloaded, or opened in another window.")
            self._stage, self._screen = page, None
            self.setup.tick(None, self.conductor.manifest.rendition)  # the last stage's pattern is void
            self.conductor.player_came()
        self._pages.append(page)
        # The oldest go, as they are likely to be what a sleeping phone left behind.
        alike = [other for other in self._pages if (other.role, other.seat) == (page.role, page.seat)]
        for other in alike[:-MAX_PAGES_A_TOKEN]:
            other.dismissed = other.dismissed or _TRY_LATER
        self._came_or_went(page, alike)

    def _leave(self, page: _Page) -> None:
        self._pages.remove(page)
        self._count_faders()
        if page is self._stage:
            self._stage = self._screen = None
            self.conductor.player_left("The stage was closed or lost its connection.")
        self._came_or_went(page, [])

    def _came_or_went(self, page: _Page, alike: list[_Page]) -> None:
        """A handset is no news to other seats, and a whole room of them may reconnect at once."""
        if page.role != "handset":
            self._changed()
            return
        for other in (*alike, *(other for other in self._pages if other.role == "console")):
            other.outdated = True
            other.stale.set()

    def _count_faders(self) -> None:
        self.views.faders = {seat for page in self._pages for seat in page.faders}

    def _changed(self) -> None:
        if self.conductor.state == "running" or self.conductor.playing:
            self.setup.choose(None)
        for page in self._pages:
            page.outdated = True
            page.stale.set()

    def _view(self, page: _Page) -> Mapping[str, object]:
        if page.role == "handset":
            return self.views.handset(page.seat)
        if page.role == "stage":
            return self.views.stage()
        seats = {other.seat for other in self._pages}
        return console_view(
            self.conductor,
            self.keys,
            here=self.here,
            origin=self.origin,
            lan=self.lan,
            connected=seats,
            faders=self.views.faders,
            screen=self._screen,
            player=self.player.name if self.player else None,
            setup=self.setup,
            backup_problem=self._upkeep.problem,
            conformance=self._findings.view(),
        )

    async def _push(self, page: _Page) -> None:
        """Each page has its own sender and gets only the latest view, so a slow one holds up nobody."""
        sent, sent_at = None, time.monotonic()
        while not page.dismissed:
            page.stale.clear()
            while page.asides:
                # Five times quicker than `json` on the console's traces.
                await page.socket.send_text(to_json(page.asides.popleft()).decode())
            outdated, page.outdated = page.outdated, False
            if outdated and (view := json.dumps(self._view(page))) != sent:
                await page.socket.send_text(view)
                sent, sent_at = view, time.monotonic()
            if page.role == "console":
                await asyncio.sleep(CONSOLE_REST_SECONDS)
            while not page.stale.is_set():
                try:
                    async with asyncio.timeout(sent_at + protocol.PING_SECONDS - time.monotonic()):
                        await page.stale.wait()
                except TimeoutError:
                    await page.socket.send_json(common.Ping(type="ping"))
                    sent_at = time.monotonic()

    async def _listen(self, page: _Page) -> None:
        second, count = 0, 0
        while (message := await page.socket.receive())["type"] == "websocket.receive":
            now = int(time.monotonic())
            second, count = now, count + 1 if now == second else 1
            if count > protocol.MAX_MESSAGES_A_SECOND:
                page.dismissed = _POLICY_VIOLATION
                return
            answer = self._answer(page, message.get("text") or "")
            if answer:
                await page.socket.send_json(answer)

    def _answer(self, page: _Page, text: str) -> Mapping[str, object] | None:
        try:
            command = _COMMANDS[page.role].validate_json(text)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"])) or "message"
            return common.Refused(type="refused", message=f"Not understood: {where}: {first['msg']}"[:300])
        conductor = self.conductor
        # These come several times a second, and must not have every view made again.
        match command:
            case continuous.Sync():
                return continuous.Time(
                    type="time", sent=command.sent, now=conductor.now(), clock=conductor.clock_name
                )
            case continuous.Track() if isinstance(conductor, ContinuousConductor):
                try:
                    conductor.offer(page, page.seat or None, command)
                except RefusalError as refusal:
                    return continuous.Kept(type="kept", id=command.id, refusal=str(refusal))
                return None
            case stage.Position() if isinstance(conductor, ContinuousConductor):
                before = conductor.state, conductor.phase
                conductor.player_position(command.run, command.segment, command.seconds, command.at)
                if before != (conductor.state, conductor.phase):
                    self._changed()
                return None
        try:
            if isinstance(command, handset.Vote):
                stored = self.conductor.vote(page.seat or None, command.key, command.id, command.marks)
                return handset.Ack(type="ack", id=command.id) if stored else None
            if page.role == "console":
                self._operate(page, command)
            elif not page.dismissed:
                self._observe(page, command)
        except RefusalError as refusal:
            if isinstance(command, handset.Vote):
                return handset.Rejected(type="rejected", id=command.id, message=str(refusal))
            return common.Refused(type="refused", message=str(refusal))
        finally:
            self._changed()
        return None

    def _operate(self, page: _Page, command: common.Command) -> None:
        conductor = self.conductor
        match command:
            case common.Start():
                conductor.start()
            case console.Choose():
                conductor.choose(command.session)
            case console.Register():
                conductor.register(command.place, command.code)
            case console.Examine():
                results = command.model_dump(exclude_unset=True, exclude={"type", "place"})
                conductor.roster.examine(command.place, results)
            case console.Setup() if conductor.state == "running":
                raise RefusalError("Pause the session first.")
            case console.Setup():
                conductor.preflight.stop("The display is being set up.")
                self.setup.choose(command.step, command.level)
            case console.Seat():
                conductor.seat(command.place, command.seat)
            case console.Faders():
                page.faders = command.seats
                self._count_faders()
            case console.Repeat():
                conductor.repeat(command.trial)
            case console.Withdraw():
                self._upkeep.withdraw(command.place)
            case console.Control(type="preflight"):
                conductor.preflight.begin(timestamp())
            case console.Control(type="pause"):
                conductor.pause()
            case console.Control(type="skip"):
                conductor.skip()
            case console.Control(type="end"):
                conductor.end()

    def _observe(self, page: _Page, command: common.Command) -> None:
        conductor, seat = self.conductor, page.seat or self.views.lone_seat
        match command:
            case common.Start() if self.views.can_start(seat):
                conductor.start()
            case common.Start() if conductor.state != "running":
                raise RefusalError("The operator starts this session.")
            case handset.Switch() if seat in conductor.seating.values():
                conductor.switch(command.side)
            case stage.Screen():
                self._screen = cast(console.ScreenView, command.model_dump(mode="json", exclude={"type"}))
            case stage.PhaseBegan():
                conductor.player_began(command.showing, command.index)
            case stage.Played():
                pictures = [PlayedPicture(**picture.model_dump()) for picture in command.pictures]
                conductor.player_finished(command.showing, pictures)
            case stage.SegmentPlayed() if isinstance(conductor, ContinuousConductor):
                conductor.player_segment(
                    command.run, command.segment, PlayedPicture(**command.picture.model_dump())
                )
            case stage.Failed():
                conductor.player_failed(command.showing, command.reason)
                self.setup.player_failed(command.showing, command.reason)
            case stage.Shown():
                self.setup.player_showed(command.pattern)
