"""What a player is asked to play."""

from dataclasses import dataclass

from midgrey.standards.methods import Phase
from midgrey.study.file.model import Study
from midgrey.study.planning.sessions import Trial, timed_phases
from midgrey.study.preparation.manifest import Manifest, Stimulus


@dataclass(frozen=True)
class Cue:
    trial: int  # index into the session's trials
    phases: tuple[Phase, ...]  # the last is the closing grey
    stimuli: tuple[Stimulus, ...]  # of the first picture, and of the second if there is one

    @property
    def pictures(self) -> int:
        """How many of the phases show a picture."""
        return sum(phase.show not in ("grey", "vote") for phase in self.phases)


@dataclass
class Playing:
    """One attempt at playing a cue."""

    id: str
    cue: Cue
    time: str  # when it was called for, ISO 8601
    phase: int = -1  # -1 while the player loads
    side: int = 0  # the observer's choice in a `switch` phase
    stopped: bool = False  # the observer has seen enough: end the picture, and report it as far as it got


def make_cue(study: Study, manifest: Manifest, index: int, trial: Trial) -> Cue:
    stimuli = tuple(manifest.find(trial.source, condition) for condition in trial.pictures)
    return Cue(index, timed_phases(study, *(stimulus.length for stimulus in stimuli)), stimuli)
