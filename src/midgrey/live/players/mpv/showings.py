"""Playing what the conductor calls for in one running mpv."""

import asyncio
import math
from collections.abc import Sequence

from midgrey.live.conductors.continuous import ContinuousConductor, Run
from midgrey.live.display.setup import PatternCue
from midgrey.live.players.desk import Desk
from midgrey.live.players.mpv.meter import SETTLE_SECONDS
from midgrey.live.players.mpv.notices import caption
from midgrey.live.players.mpv.timeline import Layout, Piece, Size, Timeline, Timelines
from midgrey.live.players.mpv.window import Window
from midgrey.live.session.cue import Playing
from midgrey.standards.methods import SIDES, Phase
from midgrey.study.planning.sessions import title_seconds
from midgrey.study.preparation.manifest import Stimulus
from midgrey.study.store.records import PlayedPicture

NAME_SECONDS = 1.0  # for which a letter may cover a picture's edge
POSITIONS_A_SECOND = 4
LETTER_SHARE = 0.09  # of the screen's height
_LAYOUTS: dict[str, Layout] = {"both": "beside", "switch": "switch"}


class Playback:
    """Each public method plays one thing to its end, unless it is cancelled or raises."""

    def __init__(self, desk: Desk, window: Window, timelines: Timelines, screen: Size) -> None:
        self._desk, self._window, self._timelines, self._screen = desk, window, timelines, screen
        self._conductor = desk.conductor

    async def idle(self) -> None:
        while True:
            await self._window.write(caption(self._desk))
            await asyncio.sleep(0.05)

    async def pattern(self, cue: PatternCue) -> None:
        piece = Piece(cue.file, cue.frames, float(cue.rate), float(cue.frames / cue.rate))
        await self._window.write("")
        while True:
            timeline = await self._load([piece.looped()])
            await self._roll(timeline)
            self._desk.setup.player_showed(cue.id)
            self._desk.changed()
            await self._window.reach(timeline.edges[-1])

    async def showing(self, playing: Playing) -> None:
        conductor, phases, labels = self._conductor, playing.cue.phases, self._conductor.labels
        pictures: list[PlayedPicture] = []
        due = conductor.now() + (title_seconds(conductor.study) if self._label(phases[0]) else 0)
        for index, phase in enumerate(phases):
            if phase.show not in SIDES:
                self._began(playing, index)
                due += phase.seconds or 0
                continue
            label = self._label(phase)
            await self._window.write(label if pictures else caption(self._desk, label))
            sides = [[self._piece(playing.cue.stimuli[side], phase.seconds)] for side in SIDES[phase.show]]
            if phase.show == "switch":
                sides = [side[0].looped() for side in sides]
            timeline = await self._load(sides, _LAYOUTS.get(phase.show, "alone"))
            await asyncio.sleep(due - timeline.edges[0] - conductor.now())
            await self._roll(timeline)
            self._began(playing, index)
            if phase.show == "switch":
                pictures.append(await self._switch(playing, timeline, labels))
                due = conductor.now()
            else:
                pictures.append(await self._watch(playing, timeline))
                due = conductor.now() - SETTLE_SECONDS
        conductor.player_finished(playing.id, pictures)
        self._desk.changed()

    async def run(self, run: Run) -> None:
        conductor, window = self._conductor, self._window
        assert isinstance(conductor, ContinuousConductor)
        await window.write("")
        timeline = await self._load([[self._piece(cue.stimuli[0]) for cue in run.cues]])
        await self._roll(timeline)
        meter, edges = window.meter, timeline.edges
        read, segment, done, told = meter.index(edges[0]), 0, 0, (-1, -1)
        while done < len(run.cues):
            for index in range(read, min(len(meter.positions), meter.index(edges[-1]))):
                while index >= meter.index(edges[segment + 1]):
                    segment += 1
                seconds = max(0.0, meter.positions[index] - edges[segment])
                if (quarter := (segment, int(seconds * POSITIONS_A_SECOND + 0.01))) != told:
                    conductor.player_position(run.id, segment, seconds, meter.times[index])
                    if segment != told[0] or conductor.run is not run:
                        self._desk.changed()
                    told = quarter
            read = len(meter.positions)
            if meter.reached(edges[done + 1] + SETTLE_SECONDS):
                conductor.player_segment(run.id, done, self._measure(timeline, done))
                self._desk.changed()
                done += 1
            else:
                await window.follow()

    async def _watch(self, playing: Playing, timeline: Timeline) -> PlayedPicture:
        """A picture plays to its end, unless the observer stops it."""
        window, began = self._window, self._conductor.now()
        while not window.meter.reached(timeline.edges[1]):
            if playing.stopped and (
                timeline.pieces[0].frames == 1 or window.meter.reached(timeline.edges[0] + SETTLE_SECONDS)
            ):
                return await self._cut(timeline, began)
            await window.follow()
        await window.reach(timeline.edges[1] + SETTLE_SECONDS)
        return self._measure(timeline, 0)

    async def _switch(self, playing: Playing, timeline: Timeline, labels: Sequence[str]) -> PlayedPicture:
        """Both pictures loop in step until the observer has voted."""
        window, now = self._window, self._conductor.now
        room = (self._screen[1] - timeline.height) / 2 >= LETTER_SHARE * self._screen[1]
        side, named_until, began = -1, 0.0, now()
        while not self._conductor.decided and not window.meter.reached(timeline.edges[-1]):
            if side != playing.side:
                side, named_until = playing.side, math.inf if room else now() + NAME_SECONDS
                await window.show_side(side, sound=timeline.sound)
            await window.write(labels[side] if now() < named_until else "", at_foot=True)
            await window.follow()
        return await self._cut(timeline, began)

    async def _cut(self, timeline: Timeline, began: float) -> PlayedPicture:
        """Go to grey, and tell how the picture played until now."""
        window = self._window
        piece, start, end = timeline.pieces[0], timeline.edges[0], window.meter.positions[-1]
        if piece.frames == 1:
            picture = PlayedPicture(1, 1, (held := self._conductor.now() - began), held)
        else:
            picture = window.meter.picture(start, end, round((end - start) * piece.rate))
        await window.write("")
        await window.load(self._timelines.grey(self._screen))
        return picture

    def _label(self, phase: Phase) -> str:
        labels, sides = self._conductor.labels, SIDES.get(phase.show, ())
        return labels[sides[0]] if len(sides) == 1 and len(labels) > 1 else ""

    def _began(self, playing: Playing, index: int) -> None:
        self._conductor.player_began(playing.id, index)
        self._desk.changed()

    def _piece(self, stimulus: Stimulus, hold: float | None = None) -> Piece:
        seconds = hold if stimulus.still and hold else stimulus.length.seconds
        file = self._conductor.study.folder / stimulus.file
        return Piece(file, stimulus.frames, stimulus.rate, seconds, stimulus.sound)

    async def _load(self, sides: Sequence[Sequence[Piece]], layout: Layout = "alone") -> Timeline:
        timeline = await asyncio.to_thread(self._timelines.make, sides, layout, self._screen)
        await self._window.load(timeline)
        await self._window.show_side(0, sound=False)
        return timeline

    async def _roll(self, timeline: Timeline) -> None:
        await self._window.write("")
        await self._window.roll()
        await self._window.reach(timeline.edges[0])

    def _measure(self, timeline: Timeline, index: int) -> PlayedPicture:
        start, end = timeline.edges[index : index + 2]
        return self._window.meter.picture(start, end, timeline.pieces[index].frames)
