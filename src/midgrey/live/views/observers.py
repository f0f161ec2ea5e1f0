"""What observers' pages are told. Nothing here may name a source or a condition, or betray the reference."""

from pathlib import Path

from midgrey.errors import MidgreyError, suggest
from midgrey.live.access import Keys
from midgrey.live.conductors.conductor import Conductor
from midgrey.live.conductors.continuous import ContinuousConductor
from midgrey.live.conductors.scenes import SceneConductor
from midgrey.live.display.setup import DisplaySetup
from midgrey.live.phones import Phone, Phones
from midgrey.live.protocol.handset import ObserverView, Position, Words
from midgrey.live.protocol.stage import Media, PatternView, RunView, ShowingView, StageView
from midgrey.live.session.aside import NO_TRIAL
from midgrey.live.session.cue import Cue
from midgrey.live.views.forms import Forms
from midgrey.live.views.phrases import PHRASES
from midgrey.live.views.scenes import scene_view
from midgrey.standards.methods import Phase
from midgrey.standards.scales import CHOICE
from midgrey.study.file.model import Study
from midgrey.study.planning.seating import position_name
from midgrey.study.planning.sessions import title_seconds
from midgrey.study.preparation.manifest import Manifest, Stimulus
from midgrey.study.store.records import Headway
from midgrey.study.wording import asked


def words_of(study: Study, manifest: Manifest | None = None) -> Words:
    method, wording = study.method, study.wording
    for key in wording.phrases:
        if key not in PHRASES:
            raise MidgreyError(study.path, f'"{key}" in [wording.phrases] is unknown.', suggest(key, PHRASES))
    scale, (question, instructions) = method.scale, asked(study, manifest)
    names, choice = list(wording.grades or scale.words), scale.name == CHOICE.name
    grades = [] if scale.continuous else sorted(scale.grades, reverse=not choice)
    return {
        "language": wording.language,
        "instructions": instructions,
        "question": question,
        "scale": {
            "low": scale.low,
            "high": scale.high,
            "continuous": scale.continuous,
            "words": [scale.worded(names)[grade] for grade in grades] or names,
            "grades": grades,
            "numbered": not choice,
        },
        "marks": list(method.marks),
        "apart": method.marks_each,
        "phrases": PHRASES | wording.phrases,
    }


def _media(stimulus: Stimulus, url: str = "") -> Media:
    return {
        "url": url,
        "width": stimulus.width,
        "height": stimulus.height,
        "frames": stimulus.frames,
        "rate": stimulus.rate,
        "still": stimulus.still,
        "sound": stimulus.sound,
    }


class ObserverViews:
    def __init__(self, conductor: Conductor, keys: Keys, setup: DisplaySetup) -> None:
        self._conductor, self._keys, self._setup = conductor, keys, setup
        self.phones, self.forms = Phones(conductor, keys), Forms(conductor, keys)
        self._counted: tuple[tuple[str, Headway], Position] | None = None
        self.faders: set[int] = set()  # seats; a second slider would mix two traces
        self._words = words_of(conductor.study, conductor.manifest)
        formats = {(s.width, s.height, s.rate, s.still, s.sound): s for s in conductor.manifest.stimuli}
        self._formats = [_media(stimulus) for stimulus in formats.values()]

    @property
    def lone_seat(self) -> int | None:
        """The seat of an observer who watches alone."""
        seats = list(self._conductor.ledger.seating.values())
        return seats[0] if len(seats) == 1 else None

    def can_start(self, seat: int | None) -> bool:
        conductor = self._conductor
        alone = (
            seat is not None
            and seat == self.lone_seat
            and conductor.directions is None
            and not conductor.playing
        )
        return alone and conductor.state != "finished" and "start" in conductor.actions()

    def handset(self, seat: int | None) -> ObserverView:
        conductor = self._conductor
        place = next((place for place, taken in conductor.ledger.seating.items() if taken == seat), None)
        form = self.forms.due(place) if place else None
        ballot = conductor.ballot(place) if place and not form else None
        vacant = place is None and (seat is not None or not conductor.ledger.seating)
        marks = conductor.ledger.marks.get(place or "")
        playing = None if conductor.aside else conductor.playing
        phase = conductor.phase if playing else None
        side = playing.side if playing and phase and phase.show == "switch" else None
        view: ObserverView = {
            "type": "view",
            "state": conductor.state,
            "words": self._words,
            "seat": seat,
            "seat_name": position_name(conductor.study, seat),
            "observer": conductor.ledger.roster.observers[place].code if place else None,
            "position": self._position(),
            "label": self._label(phase, side) if phase else "",
            "ballot": {"key": ballot.key, "marks": list(marks) if marks else None} if ballot else None,
            "side": side,
            "can_start": not form and self.can_start(seat),
            "continuous": conductor.study.method.continuous,
            "slider": None if form or seat in self.faders else conductor.slider(place),
            "form": form,
            "notice": "declined" if vacant and self.forms.declined(seat) else None,
            "phone": None,
        }
        if isinstance(conductor, SceneConductor) and conductor.state == "running" and place and not form:
            view["scene"] = scene_view(conductor)
        return view

    def phone(self, phone: Phone) -> ObserverView:
        """Its seat's view, less whatever is another phone's."""
        view, obstacle = self.handset(phone.seat), self.phones.obstacle(phone)
        if obstacle:
            view["notice"], view["phone"], view["label"], view["can_start"] = obstacle, phone.name, "", False
            view["position"] = view["ballot"] = view["side"] = view["slider"] = view["form"] = None
            view.pop("scene", None)
            if obstacle != "second":
                view["state"], view["observer"] = "finished", None
        elif (ballot := view["ballot"]) and not self.phones.may_see(phone, ballot["key"]):
            ballot["marks"] = None
            if not self.phones.may_change(phone, ballot["key"]):
                view["ballot"], view["notice"] = None, "taken"
        return view

    def stage(self) -> StageView:
        conductor = self._conductor
        cues = [] if conductor.state == "finished" or conductor.study.method.continuous else conductor.cues()
        coming = cues[1:] if conductor.playing or conductor.headway.shown else cues
        if coming and conductor.guard.objection(coming[0].stimuli):
            coming = []  # so that the stage drops what it may have loaded of a changed file
        observer = self.handset(self.lone_seat)
        if conductor.aside and conductor.playing:  # the keys are the operator's, and must cast no vote
            observer["side"], observer["ballot"] = conductor.playing.side, None
        return {
            **observer,
            "grey": round((conductor.study.playout.grey_level - 16) * 255 / 219),
            "showing": self._showing(),
            "run": self._run(),
            "pattern": self._pattern(),
            "preload": self._cue_media(coming[0]) if coming else [],
            "formats": self._formats,
            "side_by_side": conductor.study.method.side_by_side,
        }

    def file(self, key: str) -> Path | None:
        """The file behind a media key: the set-up pattern, or a stimulus of the current trial or the next."""
        conductor, pattern = self._conductor, self._setup.cue
        if pattern and pattern.id == key:
            return pattern.file
        for cue in [*conductor.cues(), *([conductor.playing.cue] if conductor.playing else [])]:
            for side, stimulus in enumerate(cue.stimuli):
                if key == self._key(cue, side):
                    changed = conductor.guard.objection([stimulus])
                    return None if changed else conductor.study.folder / stimulus.file
        return None

    def longest_version(self) -> int | None:
        """In bytes, of the source whose versions are being browsed; None if no such picture is playing."""
        conductor, playing = self._conductor, self._conductor.playing
        if not conductor.study.method.browsed or not playing or conductor.aside:
            return None
        source = playing.cue.stimuli[0].source
        files = (conductor.study.folder / s.file for s in conductor.manifest.stimuli if s.source == source)
        return max(file.stat().st_size for file in files if file.is_file())

    def _key(self, cue: Cue, side: int) -> str:
        """A browser may keep what a key gave, so each showing outside a session has keys of its own."""
        playing = self._conductor.playing
        within = playing.id if playing and cue.trial == NO_TRIAL else self._conductor.session.name
        return self._keys.media(within, cue.trial, side)

    def _cue_media(self, cue: Cue) -> list[Media]:
        token = self._keys.token("stage")
        return [
            _media(stimulus, f"/media/{self._key(cue, side)}?token={token}")
            for side, stimulus in enumerate(cue.stimuli)
        ]

    def _pattern(self) -> PatternView | None:
        if not (cue := self._setup.cue):
            return None
        media: Media = {
            "url": f"/media/{cue.id}?token={self._keys.token('stage')}",
            "width": cue.size[0],
            "height": cue.size[1],
            "frames": cue.frames,
            "rate": float(cue.rate),
            "still": cue.frames == 1,
            "sound": False,
        }
        return {"id": cue.id, "media": media}

    def _run(self) -> RunView | None:
        if not isinstance(self._conductor, ContinuousConductor) or not (run := self._conductor.run):
            return None
        return {"id": run.id, "segments": [self._cue_media(cue)[0] for cue in run.cues]}

    def _showing(self) -> ShowingView | None:
        if not (playing := self._conductor.playing):
            return None
        showing: ShowingView = {
            "id": playing.id,
            "phases": [
                {"show": phase.show, "seconds": phase.seconds or 0, "label": self._label(phase)}
                for phase in playing.cue.phases
            ],
            "media": self._cue_media(playing.cue),
            "title": title_seconds(self._conductor.study),
            "decided": self._conductor.decided,
            "stopped": playing.stopped,
        }
        if aside := self._conductor.aside:
            showing["names"] = list(aside.labels)
        return showing

    def _label(self, phase: Phase, chosen: int | None = None) -> str:
        side = {"first": 0, "second": 1, "third": 2, "switch": chosen}.get(phase.show)
        labels = self._conductor.labels
        return labels[side] if side is not None and len(labels) > 1 else ""

    def _position(self) -> Position | None:
        index, trials = self._conductor.trial, self._conductor.session.trials
        if index is None:
            return None
        training = trials[index].kind == "training"
        if trials[index].letter:
            number, total = self._conductor.session.scene_number(index)
            return {"training": training, "number": number, "total": total}
        if self._conductor.study.method.continuous and not training:
            return None  # a count that changed would announce each new condition
        if not training and self._conductor.directions is None:  # a rendered file shows its own numbers
            return self._count()
        alike = [i for i, trial in enumerate(trials) if (trial.kind == "training") == training]
        return {"training": training, "number": alike.index(index) + 1, "total": len(alike)}

    def _count(self) -> Position:
        """Of showings, not of trials: a number that went back would say "you have seen this one"."""
        session, headway = self._conductor.session, self._conductor.headway
        if not self._counted or self._counted[0] != (session.name, headway):
            tests = {index for index, trial in enumerate(session.trials) if trial.kind != "training"}
            showings = self._conductor.store.showings(session.name)
            seen = len(
                {s.turn for s in showings if s.pictures and s.trial in tests and s.turn < headway.turn}
            )
            to_come = sum(index in tests for index in headway.queue)
            position: Position = {"training": False, "number": seen + 1, "total": seen + to_come}
            self._counted = (session.name, headway), position
        return self._counted[1]
