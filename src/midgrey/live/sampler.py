"""Reads samples off sliders' tracks at the moments when the picture was shown, and stores them."""

import math
from collections.abc import Container

import numpy as np

from midgrey.live.protocol.continuous import SeatTrace, Traces, Track
from midgrey.live.roster import RefusalError
from midgrey.standards.bt500 import SAMPLES_A_SECOND
from midgrey.standards.scales import Scale
from midgrey.study.records import Take
from midgrey.study.store import Store

SPAN = 120 * SAMPLES_A_SECOND  # samples shown on the console
STILL = 60 * SAMPLES_A_SECOND  # samples without a move before a slider is pointed out
SILENT = 6 * SAMPLES_A_SECOND  # and without a mark
JITTER = 1  # marks; a fader at rest may flicker by one of its 128 steps


def check(track: Track, scale: Scale) -> None:
    times = [*(time for time, _ in track.moves), track.end]
    if times != sorted(times) or not all(scale.holds(mark) for _, mark in track.moves):
        raise RefusalError("That track is out of order, or off the scale.")


def land(store: Store, takes: list[Take], place: str, seat: int | None, track: Track) -> None:
    """Store a track's samples in each take that it overlaps. `seat` is None for console and stage."""
    times, marks = np.array(track.moves).T
    offsets = dict(track.clocks)
    for take in reversed(takes):
        if take.clock not in offsets:
            continue
        moments = take.moments - offsets[take.clock]
        within = (moments >= times[0]) & (moments <= track.end)
        if within.any() and place in take.seats and seat in (None, take.seats[place]):
            held = marks[np.searchsorted(times, moments, "right") - 1]
            store.add_samples(take, place, np.where(within, held, np.nan))
        if (moments < times[0]).any():
            del offsets[take.clock]  # its earlier takes were over before the track began


def live_traces(store: Store, takes: list[Take], seating: dict[str, int], held: Container[str]) -> Traces:
    """The latest samples of each seat, through as many takes as fill the console's span."""
    rows = {place: np.empty(0) for place in seating}
    ages: list[int] = []
    length = 0
    for take in reversed(takes):
        if length >= SPAN:
            break
        shown = int(np.flatnonzero(~np.isnan(take.moments)).max(initial=-1)) + 1
        stored, blank = store.traces(take), np.full(shown, np.nan)
        rows = {place: np.append(stored.get(place, blank)[:shown], row) for place, row in rows.items()}
        length += shown
        ages.append(length)
    seats: list[SeatTrace] = []
    for place, row in rows.items():
        marks = [None if math.isnan(mark) else mark for mark in row[-SPAN:].tolist()]
        trace: SeatTrace = {"seat": seating[place], "marks": marks, "held": place in held, "concern": None}
        if length >= SILENT and np.isnan(row[-SILENT:]).all():
            trace["concern"] = "silent"
        elif length >= STILL and np.nanmax(row[-STILL:]) - np.nanmin(row[-STILL:]) <= JITTER:
            trace["concern"] = "still"
        seats.append(trace)
    starts = [min(length, SPAN) - age for age in ages if age <= SPAN]
    return {"type": "traces", "span": SPAN, "starts": starts, "seats": seats}
