"""The table of methods. All other code reads these records, and never tests for a method's name."""

from dataclasses import replace

from midgrey.errors import MidgreyError, suggest
from midgrey.standards.procedure import SIDES, Experts, Method, Pairing, Phase, Scoring
from midgrey.standards.scales import (
    CHOICE,
    COMPARISON,
    CONTINUOUS_IMPAIRMENT,
    CONTINUOUS_QUALITY,
    EXPERT,
    IMPAIRMENT,
    NINE_IMPAIRMENT,
    NINE_QUALITY,
    NO_SAME,
    QUALITY,
)

__all__ = [
    "METHODS",
    "METHOD_NAMES",
    "SIDES",
    "Experts",
    "Method",
    "Pairing",
    "Phase",
    "Scoring",
    "find_method",
]


def _pairs(count: int, *, voting_in_last: int = 0, seconds: float | None = None) -> tuple[Phase, ...]:
    """Both pictures `count` times, with grey between, and then the vote."""
    phases: list[Phase] = []
    for showing in range(count):
        voting = showing >= count - voting_in_last
        grey = Phase("grey", voting)
        phases += [Phase("first", voting, seconds), grey, Phase("second", voting, seconds), grey]
    return (*phases[:-1], Phase("vote", voting=True))


_DSIS = Method(
    name="dsis",
    variant=1,
    title="Double-stimulus impairment scale (DSIS), variant I",
    scale=IMPAIRMENT,
    pairing=Pairing.REFERENCE_FIRST,
    scoring=Scoring.MARK,
    timeline=_pairs(1),
    vote_seconds=7,
    question="How impaired was the second picture, compared with the first?",
    instructions="You will see pictures in pairs. The first of each pair is the original. Watch both to "
    "the end, then say how much any difference in the second one bothered you. There are no wrong answers.",
    other_scales=(NINE_IMPAIRMENT, EXPERT, CONTINUOUS_IMPAIRMENT),
)
_DSCQS = Method(
    name="dscqs",
    variant=2,
    title="Double-stimulus continuous quality scale (DSCQS), variant II",
    scale=CONTINUOUS_QUALITY,
    pairing=Pairing.REFERENCE_HIDDEN,
    scoring=Scoring.DIFFERENCE,
    timeline=_pairs(2, voting_in_last=1),
    still_timeline=_pairs(5, voting_in_last=2, seconds=4),
    vote_seconds=8,
    question="How good was the quality of each picture?",
    instructions="You will see two pictures, A and B, more than once. Watch first; when the scales appear, "
    "mark the quality of each, anywhere along its scale. There are no wrong answers.",
    marks=("A", "B"),
    labels=("A", "B"),
    grades_reference=False,
    min_correlation=0.85,
)
_ACR = Method(
    name="acr",
    variant=1,
    title="Absolute category rating (ACR)",
    scale=QUALITY,
    pairing=Pairing.ALONE,
    scoring=Scoring.MARK,
    timeline=(Phase("first"), Phase("vote", voting=True)),
    vote_seconds=10,
    question="How good was the picture quality?",
    instructions="You will see one picture at a time. Watch it to the end, then say how good its quality "
    "was. Judge the picture, not its subject. There are no wrong answers.",
    grades_reference=False,
    other_scales=(NINE_QUALITY, CONTINUOUS_QUALITY),
)
_PAIR = Method(
    name="pair",
    variant=1,
    title="Paired comparison, forced choice",
    scale=CHOICE,
    pairing=Pairing.TWO_CONDITIONS,
    scoring=Scoring.PREFERENCE,
    timeline=_pairs(1),
    vote_seconds=5,
    question="Which picture had the better quality?",
    instructions="You will see two pictures, A and B. Watch both to the end, then choose the one with the "
    "better quality. If you are not sure, follow your first impression. There are no wrong answers.",
    labels=("A", "B"),
    grades_reference=False,
)
_COMPARISON = replace(
    _PAIR,
    name="comparison",
    title="Paired comparison on the seven-grade scale",
    scale=COMPARISON,
    vote_seconds=7,
    question="How was the quality of B, compared with A?",
    instructions="You will see two pictures, A and B. Watch both to the end, then say how much better or "
    "worse B was than A. There are no wrong answers.",
    other_scales=(NO_SAME,),
)
# Only the scale is confirmed. The grey that opens a cell is the trial's title, which names the source.
_EXPERT = Method(
    name="expert",
    variant=1,
    title="Expert viewing, after ITU-R BT.2095 (its timing and panel rules are unconfirmed)",
    scale=EXPERT,
    pairing=Pairing.CELL,
    scoring=Scoring.MARK,
    timeline=(Phase("third"), Phase("grey"), *_pairs(1)),
    vote_seconds=5,
    question="How impaired were A and B, compared with the source?",
    instructions="You will see the source, and then two versions of it, A and B. Watch all three to the end, "
    "then grade A and B, each against the source. There are no wrong answers.",
    marks=("A", "B"),
    labels=("A", "B", "Source"),
    usual_minutes=20,
    grades_reference=False,
    defaults=(
        ("timing", "grey", 0.5),
        ("plan", "dummies", 4),
        ("plan", "later_dummies", 4),
        ("panel", "observers", Experts.fewest),
    ),
    experts=Experts(),
)


def _side_by_side(method: Method) -> Method:
    """Variant 2 of a paired comparison: the first picture on the left, the second on the right."""
    return replace(
        method,
        variant=2,
        title=f"{method.title}, side by side",
        timeline=(Phase("both"), Phase("vote", voting=True)),
        instructions=method.instructions.replace("A and B", "A on the left and B on the right"),
    )


# The first record of each name is its default variant.
METHODS: tuple[Method, ...] = (
    _DSIS,
    replace(
        _DSIS,
        variant=2,
        title="Double-stimulus impairment scale (DSIS), variant II",
        timeline=_pairs(2),
        instructions="You will see each pair of pictures twice. The first of the pair is the original. Watch "
        "to the end, then say how much any difference in the second bothered you. "
        "There are no wrong answers.",
    ),
    _DSCQS,
    replace(
        _DSCQS,
        variant=1,
        title="Double-stimulus continuous quality scale (DSCQS), variant I",
        timeline=(Phase("switch", voting=True), Phase("vote", voting=True)),
        still_timeline=None,
        instructions="Switch between pictures A and B as often as you like. When you have made up your mind, "
        "mark the quality of each, anywhere along its scale. There are no wrong answers.",
        one_observer=True,
    ),
    _ACR,
    replace(
        _ACR,
        name="acr-hr",
        title="Absolute category rating with hidden reference (ACR-HR)",
        scoring=Scoring.HIDDEN_REFERENCE,
        grades_reference=True,
    ),
    _PAIR,
    _side_by_side(_PAIR),
    _COMPARISON,
    _side_by_side(_COMPARISON),
    replace(
        _COMPARISON,
        variant=3,
        title=f"{_COMPARISON.title}, each pair twice",
        timeline=_pairs(2),
        instructions=_COMPARISON.instructions.replace("A and B", "A and B, twice"),
    ),
    _EXPERT,
    Method(
        name="sscqe",
        variant=1,
        title="Single-stimulus continuous quality evaluation (SSCQE)",
        scale=CONTINUOUS_QUALITY,
        pairing=Pairing.ALONE,
        scoring=Scoring.TRACE,
        timeline=(Phase("first", voting=True),),
        vote_seconds=0,
        question="How good is the picture quality now?",
        instructions="You will watch programmes without a break. Keep the slider at the quality of the "
        "picture as you see it at each moment, and move it whenever that changes. Its travel is the whole "
        "scale, from bad to excellent. There are no wrong answers.",
        session_minutes=(30, 60),
        grades_reference=False,
    ),
    replace(
        _ACR,
        name="samviq",
        title="Subjective assessment of multimedia video quality (SAMVIQ)",
        scale=CONTINUOUS_QUALITY,
        timeline=(Phase("first"), Phase("vote")),
        vote_seconds=15,  # only the plan's allowance, for marking a version and playing it again
        question="How good is the quality of each version?",
        instructions="You will compare versions of one clip at a time. Play the reference, then each letter, "
        "and mark its quality anywhere along its scale. Play them in any order and as often as you like: a "
        "click or a letter stops a replay. Change any mark until you go on. There are no wrong answers.",
        grades_reference=True,
        one_observer=True,
        browsed=True,
        min_correlation=0.85,
        other_scales=(),
    ),
)
METHOD_NAMES = tuple(dict.fromkeys(method.name for method in METHODS))


def find_method(name: str, variant: int | None = None) -> Method:
    """The record for a method's name, in any letter case.

    >>> find_method("DSCQS").variant, find_method("ACR_HR").name
    (2, 'acr-hr')
    """
    spelt = name.strip().lower().replace("_", "-").replace(" ", "-")
    variants = [method for method in METHODS if method.name == spelt]
    if not variants:
        raise MidgreyError("method", f'"{name}" is not a method.', suggest(name, METHOD_NAMES))
    for method in variants:
        if variant in (None, method.variant):
            return method
    numbers = " or ".join(str(number) for number in sorted(method.variant for method in variants))
    raise MidgreyError("variant", f"{spelt} has no variant {variant}.", f"Use {numbers}.")
