"""What the pages' commands do, and how each is answered."""

from typing import Annotated, cast

from pydantic import Field, TypeAdapter, ValidationError

from midgrey.live.conductors.continuous import ContinuousConductor
from midgrey.live.conductors.scenes import SceneConductor
from midgrey.live.players.desk import Desk
from midgrey.live.protocol import common, console, continuous, handset, stage
from midgrey.live.server import amending
from midgrey.live.server.page_socket import Message, Page
from midgrey.live.server.reception import Reception
from midgrey.live.server.upkeep import Upkeep
from midgrey.live.session.refusal import RefusalError
from midgrey.study.store.records import PlayedPicture

_BY_TYPE = Field(discriminator="type")
_COMMANDS: dict[str, TypeAdapter[common.Command]] = {
    "console": TypeAdapter(Annotated[console.ConsoleCommand, _BY_TYPE]),
    "stage": TypeAdapter(Annotated[stage.StageCommand, _BY_TYPE]),
    "handset": TypeAdapter(Annotated[handset.HandsetCommand, _BY_TYPE]),
}


class Commands:
    def __init__(self, desk: Desk, upkeep: Upkeep) -> None:
        self._desk, self._upkeep = desk, upkeep
        self._reception = Reception(desk)

    def answer(self, page: Page, text: str) -> Message | None:
        """Obey one message. Gives the reply, if there is one now."""
        try:
            command = _COMMANDS[page.role].validate_json(text)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"])) or "message"
            return common.Refused(type="refused", message=f"Not understood: {where}: {first['msg']}"[:300])
        if reply := self._reception.intercept(page, command):
            return reply
        if isinstance(command, handset.Answer):
            return self._reception.take(command)
        conductor = self._desk.conductor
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
                    self._desk.changed()
                return None
        try:
            if isinstance(command, handset.Vote):
                stored = conductor.vote(page.seat or None, command.key, command.id, command.marks)
                if stored:
                    self._desk.views.phones.voted(page.phone, command.key)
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
            self._desk.changed()
        return None

    def _operate(self, page: Page, command: common.Command) -> None:
        conductor = self._desk.conductor
        match command:
            case common.Start():
                conductor.start()
            case console.Choose():
                conductor.choose(command.session)
            case console.Register():
                conductor.register(command.place, command.code)
            case console.Examine():
                results = command.model_dump(exclude_unset=True, exclude={"type", "place"})
                conductor.examine(command.place, results)
            case console.Exclude():
                conductor.exclude(command.place, command.reason)
            case console.Consent():
                conductor.consent(command.place, command.given)
            case console.Drop():
                self._desk.views.phones.drop(command.seat, command.phone)
            case console.Renew():
                for seat in command.seats:
                    self._desk.views.phones.renew(seat)
            case console.Note():
                conductor.note(command.session, command.trial, command.text)
            case console.Reading():
                amending.keep_reading(conductor, command.display, command.key, command.value)
            case console.Label():
                amending.keep_label(conductor, command.condition, command.label)
            case console.Control(type="add_place"):
                amending.add_place(conductor)
            case console.Control(type="train"):
                conductor.train()
            case console.Setup() if conductor.state == "running":
                raise RefusalError("Pause the session first.")
            case console.Setup():
                conductor.stop_aside("The display is being set up.")
                self._desk.setup.choose(command.step, command.level)
            case console.Seat():
                conductor.seat(command.place, command.seat)
            case console.Faders():
                page.faders = command.seats
            case console.Repeat():
                conductor.repeat(command.trial)
            case console.Withdraw():
                self._upkeep.withdraw(command.place)
            case console.Control(type="preflight"):
                conductor.begin_preflight()
            case console.Inspect():
                conductor.inspect(command.source, command.condition, flip=command.flip)
            case handset.Switch() if conductor.aside:
                conductor.switch(command.side)
            case console.Control(type="stop"):
                conductor.stop_aside("")
            case console.Control(type="pause"):
                conductor.pause()
            case console.Control(type="skip"):
                conductor.skip()
            case console.Control(type="end"):
                conductor.end()

    def _observe(self, page: Page, command: common.Command) -> None:
        conductor, seat = self._desk.conductor, page.seat or self._desk.views.lone_seat
        seated = seat in conductor.ledger.seating.values()
        match command:
            case common.Start() if self._desk.views.can_start(seat):
                conductor.start()
            case common.Start() if conductor.state != "running":
                raise RefusalError("The operator starts this session.")
            case handset.Switch() if conductor.aside:
                if page.role == "stage":
                    conductor.switch(command.side)
            case handset.Switch() if seated:
                conductor.switch(command.side)
            case handset.Play() if seated and isinstance(conductor, SceneConductor):
                conductor.play(command.scene, command.version)
            case handset.Stop() if seated and isinstance(conductor, SceneConductor):
                conductor.stop(command.scene)
            case handset.Next() if seated and isinstance(conductor, SceneConductor):
                conductor.leave(command.scene)
            case stage.Screen():
                self._desk.screen(cast(console.ScreenView, command.model_dump(mode="json", exclude={"type"})))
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
                self._desk.setup.player_failed(command.showing, command.reason)
            case stage.Shown():
                self._desk.setup.player_showed(command.pattern)
