"""Every observer sees the same file for a stimulus, however often it is prepared."""

from collections.abc import Sequence

from midgrey.errors import MidgreyError
from midgrey.study.manifest import Stimulus
from midgrey.study.model import Study
from midgrey.study.sessions import stimulus_name
from midgrey.study.store import Store


def refuse_unlike_shown(study: Study, stimuli: Sequence[Stimulus]) -> None:
    """A file's name holds its recipe and rendition, so another player's file is not compared."""
    if not (store := Store.read(study.folder)):
        return
    with store:
        if not (store.has_votes() or store.has_tested()):
            return
        served, headways = store.served(), store.headways()
        shown = {
            (trial.source, condition)
            for session in store.begun_sessions()
            for trial in session.trials[: headways[session.name].reached + 1]
            for condition in trial.pictures
        }
    for stimulus in stimuli:
        first = served.get(stimulus.file, stimulus.checksum)
        if first != stimulus.checksum and (stimulus.source, stimulus.condition) in shown:
            raise MidgreyError(
                study.folder / stimulus.file,
                f'was made again, and is not the "{stimulus_name(stimulus.source, stimulus.condition)}" that '
                f"observers have voted on: its SHA-256 starts {stimulus.checksum[:12]}, not {first[:12]}. "
                "Another encoder version or processor can give other pictures.",
                "Put back a copy of the prepared folder. Or delete this file, and prepare it on the machine "
                "and with the versions that first made it.",
            )
