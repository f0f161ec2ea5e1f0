"""Facts that are read from the conditions' steps: errors, post-processing, codecs and the reference."""

import math
from itertools import pairwise

from midgrey.conformance.readings import Reading
from midgrey.media.steps import Encode
from midgrey.standards.bt500 import REFERENCE
from midgrey.standards.methods import Pairing
from midgrey.study.chains import downstream_steps, effective_conditions, post_process
from midgrey.study.material import Condition
from midgrey.study.model import Study

# A step is known by the key that names it in the study file.
_ERROR_KEYS = ("bit_errors", "packet_loss")
_USUAL_PURPOSE = {Pairing.REFERENCE_FIRST: "failure", Pairing.TWO_CONDITIONS: "ranking"}


def _ratio(condition: Condition, key: str) -> float:
    return sum(getattr(step, key, None) or 0 for step in condition.steps)


def _error_ratios(study: Study) -> dict[str, list[float]]:
    """For each kind of error in use, its distinct ratios in rising order."""
    found = {key: sorted({_ratio(each, key) for each in study.conditions} - {0}) for key in _ERROR_KEYS}
    return {key.replace("_", " "): ratios for key, ratios in found.items() if ratios}


def purpose_of(study: Study) -> str:
    """As stated; else what the steps suggest, and failing that, what the method is for."""
    if study.assessment.purpose:
        return study.assessment.purpose
    if _error_ratios(study):
        return "failure"
    if post_process(study.conditions):
        return "downstream"
    return _USUAL_PURPOSE.get(study.method.pairing, "quality")


def codec_class_of(study: Study) -> str | None:
    """As stated; else that of the study's own encoders, which all use variable-length codes."""
    encoders = [step for each in study.conditions for step in each.steps if isinstance(step, Encode)]
    if study.assessment.codec_class or not encoders:
        return study.assessment.codec_class
    return "variable-intra" if all(step.gop == 1 for step in encoders) else "variable-inter"


def _reference_kind(study: Study) -> str | None:
    if study.method.pairing in (Pairing.ALONE, Pairing.TWO_CONDITIONS):
        return "none"
    reference = effective_conditions(study.conditions, study.reference)[0]
    if purpose_of(study) == "downstream":
        if not post_process(study.conditions):  # done outside midgrey, perhaps to the sources too
            return None
        if not reference.files and reference.steps == downstream_steps(reference):
            return "post-processed source"
    if study.reference == REFERENCE:
        return "source"
    return (
        "condition with errors"
        if any(_ratio(reference, key) for key in _ERROR_KEYS)
        else "error-free condition"
    )


def _unevenness(ratios: list[float]) -> float | None:
    """The longest step on a log scale over the shortest. 1, 2, 5, 10 gives 1.32, and 1, 5, 10 gives 2.32."""
    steps = [math.log(high / low) for low, high in pairwise(ratios)]
    return max(steps) / min(steps) if len(steps) > 1 else None


def chain_facts(study: Study) -> dict[str, list[Reading]]:
    ratios = _error_ratios(study)
    return {
        "reference": [Reading(_reference_kind(study))],
        "codec_class": [Reading(codec_class_of(study))],
        "error_ratios": [Reading(len(each), kind) for kind, each in ratios.items()],
        "error_spacing": [Reading(_unevenness(each), kind) for kind, each in ratios.items()],
    }
