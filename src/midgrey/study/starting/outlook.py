"""What a new study will need: disk, time, and a refresh rate."""

from collections.abc import Collection
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.progress import Progress
from midgrey.study.current import current_plan, open_study
from midgrey.study.preparation.excerpts import source_excerpt
from midgrey.study.preparation.pipeline import estimate
from midgrey.units import format_bytes, format_rate

# The rates that displays offer, the commonest first.
_REFRESH_RATES = (60, 60000 / 1001, 50, 120, 120000 / 1001, 100, 48, 48000 / 1001, 144, 240, 200, 300)
# Exactly; or else as 29.97 frames/s on 60 Hz, where one frame in a thousand refreshes is held longer.
_TOLERANCES = (1e-5, 1.1e-3)


def refresh_rate(rates: Collection[float]) -> float | None:
    """One at which every frame of every clip lasts the same number of refreshes.

    >>> refresh_rate([25, 50]), refresh_rate([24, 30]), refresh_rate([50, 60]), refresh_rate([24, 25])
    (50, 120, 300, None)
    """
    for tolerance in _TOLERANCES:
        for refresh in _REFRESH_RATES:
            if all(abs(round(refresh / rate) * rate / refresh - 1) < tolerance for rate in rates):
                return refresh
    return None


def _refresh_advice(rates: Collection[float]) -> str:
    each = ", ".join(
        f"{format_rate(rate)} frames/s needs {format_rate(refresh_rate([rate]) or rate)} Hz" for rate in rates
    )
    if not (refresh := refresh_rate(rates)):
        return (
            f"No usual refresh rate suits all the clips ({each}), so some will judder. Make a study for each."
        )
    advice = f"Set the display to {format_rate(refresh)} Hz, which suits all the clips."
    return advice + (f" If it cannot do that, make a study for each rate: {each}." if refresh > 120 else "")


def tell_outlook(file: Path, progress: Progress) -> None:
    try:
        study = open_study(file)
        excerpts = [source_excerpt(study, source) for source in study.sources]
        plan, cost = current_plan(study), estimate(study)
    except MidgreyError as error:
        progress.warn(f"The study cannot run yet. {error}")
        return
    for warning in (*study.left_out, *plan.warnings):
        progress.warn(warning)
    tested = sum(len(study.graded_on(source.name)) for source in study.sources)
    minutes = sum(each.minutes for each in plan.sessions if each.group == plan.sessions[0].group)
    progress.note(
        f"{tested} stimuli. Preparing them will take about {format_bytes(cost.bytes)} of disk after lossless "
        f"compression, and roughly {max(1, round(cost.minutes))} min. "
        f"The test takes each observer about {max(1, round(minutes))} min."
    )
    if rates := sorted({each.shown_rate for each in excerpts if not each.info.still}):
        (progress.note if refresh_rate(rates) else progress.warn)(_refresh_advice(rates))
