"""Study records for tests of conformance, built in memory from a few edits."""

from dataclasses import dataclass, field, replace

from midgrey.conformance.check import check
from midgrey.media.downstream import SlowMotion
from midgrey.media.measures.results import Measures, MeasureSettings
from midgrey.media.steps import Step
from midgrey.study.manifest import Manifest, Stimulus
from midgrey.study.model import Study
from midgrey.study.planning.planner import make_plan, places
from midgrey.study.record import StudyRecord
from midgrey.study.sessions import Length
from midgrey.study.store.records import Observer


class DescribedStep(Step):
    """A step of which only the keys matter."""

    bit_errors: float | None = None
    packet_loss: float | None = None

    def apply(self, clip, bench):
        return clip


@dataclass(frozen=True)
class MeasuredRecord(StudyRecord):
    """A record whose measures are given, not read from a folder."""

    measures: dict = field(default_factory=dict)


def record_of(
    *,
    sources=6,
    training=1,
    source=(),
    first=(),
    chains=None,
    reference=None,
    observer=None,
    made=None,
    **keys,
):
    """`source` edits every source and `first` the first; `chains` maps each condition to its steps' keys.

    `observer` edits the last of a sound panel; without it nobody is entered.
    `made` is each stimulus's processing.
    """
    tables = [
        {"name": f"s{n}", "file": f"s{n}.y4m", "seconds": 10, "training": n >= sources, **dict(source)}
        for n in range(sources + training)
    ]
    tables[0] |= dict(first)
    measured = [table.pop("measured_criticality", None) for table in tables]
    conditions = [{"name": name, "files": "{source}.mp4"} for name in chains or ("low", "high")]
    defaults = {"method": "dscqs", "panel": {"observers": 15, "seats": 3}}
    study = Study.model_validate({**defaults, "source": tables, "condition": conditions, **keys})
    update = {
        "reference": reference or "reference",
    }
    if chains:
        update["conditions"] = tuple(
            each.model_copy(
                update={
                    "files": None,
                    "steps": tuple(
                        (SlowMotion if "slow_motion" in s else DescribedStep)(**s) for s in chains[each.name]
                    ),
                }
            )
            for each in study.conditions
        )
    study = study.model_copy(update=update)
    panel = []
    if observer is not None:
        panel = [Observer(place, place.upper(), False, "pass", "pass") for place in places(study)]
        panel[-1] = replace(panel[-1], **observer)
    manifest = None
    if made is not None:
        manifest = Manifest(
            tuple(Stimulus(s.name, "low", "", "", 64, 36, 250, 25.0, processing=made) for s in study.sources)
        )
    plan = make_plan(study, {each.name: Length(each.seconds) for each in study.sources})
    measures = {
        each.name: Measures(MeasureSettings(), "", (64, 36), 1, "limited", "sdr", criticality=(value,))
        for each, value in zip(study.sources, measured, strict=True)
        if value is not None
    }
    return MeasuredRecord(study, plan, manifest, tuple(panel), measures=measures)


def found(item, **keys):
    """The first finding with this title."""
    return next(each for each in check(record_of(**keys)).findings if each.item == item)
