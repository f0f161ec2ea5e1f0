"""What the operator's page is told."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container
from contextlib import suppress
from dataclasses import asdict
from typing import Literal, cast

from midgrey.errors import MidgreyError
from midgrey.live.access import Keys
from midgrey.live.conductors.conductor import Conductor
from midgrey.live.conductors.continuous import ContinuousConductor
from midgrey.live.display.guide import STEPS
from midgrey.live.display.setup import DisplaySetup
from midgrey.live.phones import Phones
from midgrey.live.protocol.console import (
    ConformanceView,
    ConsoleView,
    InspectionView,
    PictureRow,
    ScreenView,
    SeatRow,
    SessionRow,
    SetupView,
    ShowingRow,
    StimulusRow,
    TrialRow,
)
from midgrey.live.session.scene import versions_on_view
from midgrey.live.views.observers import words_of
from midgrey.live.views.people import observer_rows
from midgrey.study.file.editing import Draft
from midgrey.study.planning.seating import position_name
from midgrey.study.planning.sessions import NAMED, Session
from midgrey.study.preparation.manifest import Stimulus
from midgrey.units import format_bitrate


def console_view(
    conductor: Conductor,
    keys: Keys,
    *,
    here: str,
    origin: str,
    lan: bool,
    connected: Container[int],
    screen: ScreenView | None,
    setup: DisplaySetup,
    conformance: ConformanceView,
    faders: Container[int] = (),
    player: str | None = None,
    backup_problem: str | None = None,
    draft: Draft | None = None,
    phones: Phones | None = None,
    lost: int = 0,
) -> ConsoleView:
    """This machine finds the server at `here`, and phones at `origin`. The containers hold seats."""
    codes, session, phase = conductor.ledger.roster.codes, conductor.session, conductor.phase
    places = {seat: place for place, seat in conductor.ledger.seating.items()}
    seats: list[SeatRow] = [
        {
            "seat": seat,
            "name": position_name(conductor.study, seat),
            "place": places.get(seat),
            "code": codes[places[seat]] if seat in places else None,
            "link": origin + keys.path("handset", seat),
            "qr": f"/console/qr/{seat}?token={keys.token('console')}&link={keys.renewals(seat)}",
            "connected": seat in connected or seat in faders,
            "fader": seat in faders,
            "slider": conductor.slider(places.get(seat)),
            "voted": places.get(seat) in conductor.ledger.marks,
            "phones": phones.rows(seat) if phones else [],
            "refused": phones.refused(seat) if phones else 0,
        }
        for seat in conductor.ledger.roster.seats
    ]
    view: ConsoleView = {
        "type": "view",
        "title": conductor.study.title,
        "method": conductor.study.method.title,
        "slider": words_of(conductor.study)["scale"] if conductor.study.method.continuous else None,
        "lan": lan,
        "state": conductor.state,
        "reason": conductor.reason,
        "directions": conductor.directions,
        "sessions": [_session_row(conductor, planned) for planned in conductor.plan.sessions],
        "conformance": conformance,
        "setup": _setup_view(setup, screen, _readings(draft, session.display), browser=player is None),
        "preflight": conductor.preflight.view(),
        "stimuli": [] if conductor.state == "running" else [*map(_stimulus_row, conductor.manifest.stimuli)],
        "inspection": _inspection_view(conductor),
        "backup_problem": backup_problem,
        "labels": []
        if conductor.state == "running" or not draft
        else [{"condition": each.name, "label": each.label} for each in draft.study.conditions],
        "places": len(codes),
        "lost": lost,
        "session": session.name,
        "display": session.display,
        "observers": observer_rows(conductor),
        "seats": seats,
        "stage": {
            "link": here + keys.path("stage"),
            "connected": conductor.player_ready,
            "screen": screen,
            "player": player,
        },
        "trial": conductor.trial,
        "phase": phase.show if phase else None,
        "overdue": conductor.overdue,
        "trials": _trial_rows(conductor),
        "actions": conductor.actions(),
    }
    if conductor.study.method.browsed and conductor.trial is not None:
        wanting = [each.wanting for each in versions_on_view(conductor.ledger)[1:]]
        view["versions"] = {"marked": wanting.count(False), "total": len(wanting)}
        for row in seats:
            row["voted"] = row["place"] is not None and not any(wanting)
    return view


def _readings(draft: Draft | None, display: str | None) -> dict[str, object]:
    with suppress(MidgreyError):
        return draft.display(display)[1] if draft else {}
    return {}


def _setup_view(
    setup: DisplaySetup, screen: ScreenView | None, written: dict[str, object], *, browser: bool
) -> SetupView:
    resolution = f"{screen['width']}x{screen['height']}" if screen else "WxH"
    return {
        "steps": [
            {
                "name": step.name,
                "title": step.title,
                "instruction": step.instruction,
                "caution": step.browser_caution.format(resolution=resolution)
                if browser and step.browser_caution
                else None,
                "readings": [
                    {
                        "key": each.key,
                        "title": each.title,
                        "kind": each.kind,
                        "example": each.example,
                        "value": each.typed(written.get(each.key)),
                    }
                    for each in step.readings
                ],
                "levels": list(step.levels),
            }
            for step in STEPS
        ],
        "step": setup.step.name if setup.step else None,
        "level": setup.level,
        "shown": setup.shown,
        "fault": setup.fault,
    }


def _stimulus_row(stimulus: Stimulus) -> StimulusRow:
    facts = [f"{stimulus.width} × {stimulus.height}"]
    if stimulus.bitrate:
        facts.append(format_bitrate(stimulus.bitrate))
    if stimulus.psnr is not None:
        facts.append(f"PSNR {stimulus.psnr:.1f} dB")
    return {
        "source": stimulus.source,
        "condition": stimulus.condition,
        "facts": " · ".join(facts),
        "doubts": list(stimulus.doubts),
        "warnings": [warning for warning in stimulus.warnings if warning not in stimulus.doubts],
    }


def _inspection_view(conductor: Conductor) -> InspectionView | None:
    if not (inspection := conductor.inspection):
        return None
    playing = conductor.playing if conductor.aside is inspection else None
    return {
        "source": inspection.stimuli[0].source,
        "condition": inspection.stimuli[0].condition,
        "playing": playing is not None,
        "side": playing.side if playing and inspection.flip else None,
        "outcome": inspection.outcome,
    }


def _session_row(conductor: Conductor, session: Session) -> SessionRow:
    headway = conductor.ledger.headways.get(session.name)
    status: Literal["new", "begun", "finished", "ended"] = "new"
    if headway:
        status = "ended" if headway.ended else "begun" if headway.queue else "finished"
    # To its observer, all of a source's versions are one trial.
    starts = [at for at, trial in enumerate(session.trials) if trial.letter in ("", NAMED)]
    return {
        "name": session.name,
        "observers": [conductor.ledger.roster.observers[place].code for place in session.observers],
        "display": session.display,
        "minutes": session.minutes,
        "trials": len(starts),
        "done": bisect_left(starts, headway.reached) if headway else 0,
        "status": status,
    }


def _trial_rows(conductor: Conductor) -> list[TrialRow]:
    session, headway = conductor.session, conductor.headway
    counts = Counter((vote.trial, bool(vote.marks)) for vote in conductor.store.votes(session.name))
    if isinstance(conductor, ContinuousConductor):
        traced = conductor.store.traced(session.name)
        for take in conductor.takes:
            counts[take.trial, True] = rated = traced.get(take.trial, 0)
            counts[take.trial, False] = max(0, len(take.seats) - rated) if take.trial < headway.reached else 0
    log: defaultdict[int, list[ShowingRow]] = defaultdict(list)
    for showing in conductor.store.showings(session.name):
        pictures = [cast(PictureRow, asdict(picture)) for picture in showing.pictures]
        log[showing.trial].append({"time": showing.time, "pictures": pictures, "fault": showing.fault})
    notes: defaultdict[int, list[str]] = defaultdict(list)
    for note in conductor.store.notes():
        if note.session == session.name:
            notes[note.trial].append(note.text)

    current: Container[int | None] = [conductor.trial]
    if conductor.study.method.browsed and conductor.trial is not None:
        current = session.scene_of(conductor.trial)

    def status(index: int) -> Literal["to come", "current", "done", "again"]:
        if index in current:
            return "current"
        if index >= headway.reached:
            return "to come"
        return "again" if index in headway.queue else "done"

    rows: list[TrialRow] = [
        {
            "index": index,
            "kind": trial.kind,
            "source": trial.source,
            "condition": trial.condition,
            "status": status(index),
            "votes": counts[index, True],
            "missed": counts[index, False],
            "faulty": bool(log[index] and log[index][-1]["fault"]),
            "showings": log[index],
            "notes": notes[index],
        }
        for index, trial in enumerate(session.trials)
    ]
    if conductor.study.method.browsed:
        _as_versions(conductor, rows)
    return rows


def _as_versions(conductor: Conductor, rows: list[TrialRow]) -> None:
    """A faulty replay does no harm to a mark that was given on a sound play."""
    session, store = conductor.session, conductor.store
    plays = [each for each in store.showings(session.name) if each.pictures]
    faults = {each.turn: each.fault is not None for each in plays}
    marked = {vote.trial: faults.get(vote.turn, False) for vote in store.votes(session.name) if vote.marks}
    for row, trial in zip(rows, session.trials, strict=True):
        row["name"] = name = session.trial_name(row["index"])
        row["scene"], row["named"] = name.removesuffix(f" {trial.letter}"), trial.letter == NAMED
        row["faulty"] = marked.get(row["index"], row["faulty"])
