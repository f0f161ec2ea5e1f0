"""Plays the heaviest stimulus outside any session, to learn whether the machine keeps time."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Literal

from midgrey.live.cue import Cue, Playing
from midgrey.live.faults import judge
from midgrey.live.protocol.console import PreflightView
from midgrey.live.refusal import RefusalError
from midgrey.standards.methods import Phase
from midgrey.study.manifest import Manifest, Stimulus
from midgrey.study.model import Study
from midgrey.study.sessions import stimulus_name
from midgrey.study.store.records import PlayedPicture

if TYPE_CHECKING:
    from midgrey.live.conductor import Conductor

NO_TRIAL = -1
_ADVICE = (
    "Close other programs, use mains power, and keep the study on a fast local disk.",
    "Set the display's refresh rate to a multiple of the frame rate, and keep the picture in front.",
    "Try the other player: midgrey serve --player mpv, or --player browser.",
    "Failing those, use a faster machine, or write the sessions with midgrey render for a hardware player.",
)


def heaviest(study: Study, manifest: Manifest) -> Stimulus:
    """Of those with the most pixels a second, the one with the most bytes a second."""

    def load(stimulus: Stimulus) -> tuple[float, float]:
        size = 0
        with suppress(OSError):
            size = (study.folder / stimulus.file).stat().st_size
        seconds = stimulus.length.seconds
        return round(stimulus.width * stimulus.height * stimulus.frames / seconds), size / seconds

    return max(manifest.stimuli, key=load)


class Preflight:
    """To a player it is a showing like any other. Nothing of it is stored, and no ballot opens."""

    def __init__(self, conductor: "Conductor") -> None:
        self._conductor = conductor
        self._stimulus = heaviest(conductor.study, conductor.manifest)
        self._playing: Playing | None = None
        self._outcome: tuple[Literal["none", "passed", "failed", "stopped"], str] = "none", ""

    @property
    def under_way(self) -> bool:
        return self._playing is not None and self._conductor.playing is self._playing

    def begin(self, time: str) -> None:
        conductor, stimulus = self._conductor, self._stimulus
        if conductor.state == "running":
            raise RefusalError("Pause the session first.")
        if conductor.directions is not None:
            raise RefusalError("This player reports nothing, so its timing cannot be checked from here.")
        if not conductor.player_ready:
            raise RefusalError("Open the stage first.")
        if objection := conductor.guard.objection([stimulus]):
            raise RefusalError(objection)
        paired = conductor.study.method.side_by_side
        phases = (
            Phase("both" if paired else "first", seconds=stimulus.length.seconds),
            Phase("vote", seconds=0),
        )
        cue = Cue(NO_TRIAL, phases, (stimulus,) * (2 if paired else 1))
        conductor.playing = self._playing = Playing(secrets.token_urlsafe(9), cue, time)
        self._outcome = "none", ""

    def stop(self, reason: str) -> None:
        if self.under_way:
            self._conductor.playing = None
            self._outcome = "stopped", f"The pre-flight did not finish. {reason}"

    def took(self, pictures: Sequence[PlayedPicture]) -> bool:
        """Judge the showing that has just finished. False if it was a trial's."""
        if not self.under_way:
            return False
        self._conductor.playing = None
        if fault := judge(pictures, 1, self._conductor.study.playout):
            fault = fault.replace("picture 1", "it")
            self._outcome = "failed", f"This machine does not keep time with the heaviest stimulus: {fault}."
        else:
            (picture,) = pictures
            self._outcome = (
                "passed",
                f"This machine keeps time: {picture.frames_presented} of {picture.frames_expected} frames, "
                f"in {picture.seconds_taken:.2f} s for {picture.seconds_expected:.2f} s.",
            )
        return True

    def view(self) -> PreflightView:
        stimulus, (status, verdict) = self._stimulus, self._outcome
        pace = "still" if stimulus.still else f"{stimulus.rate:.4g} frames/s"
        return {
            "status": "playing" if self.under_way else status,
            "stimulus": f"{stimulus_name(stimulus.source, stimulus.condition)}, "
            f"{stimulus.width} × {stimulus.height}, {pace}, {stimulus.length.seconds:.3g} s",
            "verdict": verdict,
            "advice": list(_ADVICE) if status == "failed" else [],
        }
