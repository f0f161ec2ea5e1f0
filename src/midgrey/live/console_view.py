"""What the operator's page is told."""

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import asdict
from typing import Literal, cast

from midgrey.live.access import Keys
from midgrey.live.conductor import Conductor
from midgrey.live.protocol import (
    ConsoleView,
    PictureRow,
    ScreenView,
    SeatRow,
    SessionRow,
    ShowingRow,
    TrialRow,
)
from midgrey.study.sessions import Session


def console_view(
    conductor: Conductor,
    keys: Keys,
    *,
    here: str,
    origin: str,
    lan: bool,
    connected: Container[int],
    screen: ScreenView | None,
) -> ConsoleView:
    """This machine finds the server at `here`, and phones at `origin`. `connected` holds seat numbers."""
    codes, session, phase = conductor.roster.codes, conductor.session, conductor.phase
    places = {seat: place for place, seat in conductor.seating.items()}
    seats: list[SeatRow] = [
        {
            "seat": seat,
            "place": places.get(seat),
            "code": codes[places[seat]] if seat in places else None,
            "link": origin + keys.path("handset", seat),
            "qr": f"/console/qr/{seat}?token={keys.token('console')}",
            "connected": seat in connected,
            "voted": places.get(seat) in conductor.marks,
        }
        for seat in conductor.roster.seats
    ]
    return {
        "type": "view",
        "title": conductor.study.title,
        "method": conductor.study.method.title,
        "lan": lan,
        "state": conductor.state,
        "reason": conductor.reason,
        "sessions": [_session_row(conductor, planned) for planned in conductor.plan.sessions],
        "session": session.name,
        "observers": [
            {"place": p, "code": codes[p], "seat": conductor.seating.get(p)} for p in session.observers
        ],
        "seats": seats,
        "stage": {"link": here + keys.path("stage"), "connected": conductor.player_ready, "screen": screen},
        "trial": conductor.trial,
        "phase": phase.show if phase else None,
        "overdue": conductor.overdue,
        "trials": _trial_rows(conductor),
        "actions": conductor.actions(),
    }


def _session_row(conductor: Conductor, session: Session) -> SessionRow:
    headway = conductor.headways.get(session.name)
    status: Literal["new", "begun", "finished", "ended"] = "new"
    if headway:
        status = "ended" if headway.ended else "begun" if headway.queue else "finished"
    return {
        "name": session.name,
        "observers": [conductor.roster.codes[place] for place in session.observers],
        "minutes": session.minutes,
        "trials": len(session.trials),
        "done": headway.reached if headway else 0,
        "status": status,
    }


def _trial_rows(conductor: Conductor) -> list[TrialRow]:
    session, headway = conductor.session, conductor.headway
    counts = Counter((vote.trial, bool(vote.marks)) for vote in conductor.store.votes(session.name))
    log: defaultdict[int, list[ShowingRow]] = defaultdict(list)
    for showing in conductor.store.showings(session.name):
        pictures = [cast(PictureRow, asdict(picture)) for picture in showing.pictures]
        log[showing.trial].append({"time": showing.time, "pictures": pictures, "fault": showing.fault})

    def status(index: int) -> Literal["to come", "current", "done", "again"]:
        if index == conductor.trial:
            return "current"
        if index >= headway.reached:
            return "to come"
        return "again" if index in headway.queue else "done"

    return [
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
        }
        for index, trial in enumerate(session.trials)
    ]
