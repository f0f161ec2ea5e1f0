"""Which pictures belong to a chunk, and which of them are damaged.

A chunk owns the pictures from the first key frame at or after its start to the first at or after its stop,
in display order. Neighbours apply one rule to one boundary, so each picture has one owner: B pictures that
lead an open GOP stay with the earlier chunk, which has both of their references.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace

from midgrey.media.survey.chunks import Chunk
from midgrey.media.survey.decoding import Event, Fault, Picture, read_events

MISSING = "pictures are missing"

_LEADS = (2, 12, 60)  # seconds before a chunk at which to try starting the decoder
_DECODER_DELAY = 100  # packets; no decoder holds a picture back for longer
_SPLICE_SECONDS = 10  # a longer step in the time stamps is a splice, not a loss


class _Passed(Exception):
    """The chunk has gone by without a key frame."""


class Share:
    """The events that a chunk owns. `check` is called for each packet, and may raise."""

    def __init__(self, chunk: Chunk, check: Callable[[], None] = lambda: None) -> None:
        self._chunk, self._check = chunk, check
        self._begun, self._beyond = not chunk.start, 0
        self.first: int | None = None  # the byte of its first picture
        self.next: int | None = None  # the byte of the key frame at which another chunk must take over

    def __iter__(self) -> Iterator[Event]:
        chunk = self._chunk
        for lead in _LEADS:
            # A decoder that refreshes gradually shows nothing for a while, so it must be running beforehand.
            running, self._beyond = not chunk.start or lead == _LEADS[-1], 0
            with suppress(_Passed), closing(read_events(chunk, lead, self._reach)) as events:
                for event in _spread(events, timed=chunk.stream_kind == "mpegts"):
                    if isinstance(event, Picture):
                        if not (running := running or event.byte < chunk.start):
                            break
                        if event.key and event.byte >= chunk.stop:
                            self.next = event.byte
                            return
                        self._begun = self._begun or (event.key and event.byte >= chunk.start)
                        if self._begun and self.first is None:
                            self.first = event.byte
                    if self._begun:
                        yield event
            if running:
                return

    def _reach(self, byte: int) -> None:
        """Without this, each chunk in an hour of scrambled video would read to the end of it."""
        self._check()
        self._beyond += byte >= self._chunk.stop
        if self._beyond > _DECODER_DELAY and not self._begun:
            raise _Passed


def _spread(events: Iterator[Event], *, timed: bool) -> Iterator[Event]:
    """Mark the pictures that are predicted from a damaged or lost one, up to the next key frame."""
    damage, due = None, None
    for event in events:
        if isinstance(event, Fault):
            damage = damage or (event.cause if event.spreads else None)
            yield event
            continue
        frame = event.frame
        time = frame.pts * frame.time_base if timed and frame.pts is not None and frame.time_base else None
        late = time is not None and due is not None and event.seconds * 3 / 4 < time - due < _SPLICE_SECONDS
        due = None if time is None else time + event.seconds
        if event.key:
            damage = None
        elif late:
            damage = damage or MISSING
        damage = damage or event.damage
        yield replace(event, damage=damage)
