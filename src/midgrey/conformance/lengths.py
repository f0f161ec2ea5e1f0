"""How long the sources are, as far as that is known without their clips."""

from midgrey.study.manifest import Manifest
from midgrey.study.model import Study
from midgrey.study.sessions import Length


def known_lengths(study: Study, manifest: Manifest | None) -> dict[str, Length]:
    """Those that were prepared, and for the others, what the study file states."""
    stated = {source.name: Length(source.seconds) for source in study.sources if source.seconds}
    made = {stimulus.source: stimulus.length for stimulus in manifest.stimuli} if manifest else {}
    known = stated | made
    return {source.name: known[source.name] for source in study.sources if source.name in known}
