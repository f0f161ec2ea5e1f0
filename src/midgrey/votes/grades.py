"""The words of the grades, in the languages in which the scales are commonly put to observers."""

from midgrey.standards.scales import COMPARISON, IMPAIRMENT, QUALITY, Scale
from midgrey.votes.vocabulary import key

# From the top grade down, with other forms of a word after a slash.
_WORDINGS = (
    (QUALITY, "|".join(QUALITY.words)),
    (QUALITY, "excellent/excellente|bon/bonne|assez bon/assez bonne|médiocre|mauvais/mauvaise"),
    (QUALITY, "ausgezeichnet|gut|ordentlich|dürftig|schlecht"),
    (QUALITY, "excelente|buena/bueno|aceptable/regular|mediocre|mala/malo"),
    (QUALITY, "优/优秀|良/良好|中/一般|差|劣/很差"),
    (IMPAIRMENT, "|".join(IMPAIRMENT.words).replace("|", "|perceptible, not annoying/", 1)),
    (
        IMPAIRMENT,
        "imperceptible|perceptible mais non gênant/perceptible mais non gênante|"
        "légèrement gênant/légèrement gênante|gênant/gênante|très gênant/très gênante",
    ),
    (IMPAIRMENT, "nicht wahrnehmbar|wahrnehmbar, aber nicht störend|leicht störend|störend|sehr störend"),
    (
        IMPAIRMENT,
        "imperceptible|perceptible, pero no molesta/perceptible, pero no molesto|"
        "ligeramente molesta/ligeramente molesto|molesta/molesto|muy molesta/muy molesto",
    ),
    (COMPARISON, "|".join(COMPARISON.words).replace("The same", "The same/same/about the same")),
)
_SETS = [
    {
        key(word): (scale.high - step, scale)
        for step, forms in enumerate(wording.split("|"))
        for word in forms.split("/")
    }
    for scale, wording in _WORDINGS
]
_GRADES = {word: grade for known in _SETS for word, grade in known.items()}


def _word(text: str) -> str:
    return key(text).strip("0123456789")


def grade_of(text: str) -> tuple[float, Scale] | None:
    """
    >>> [grade_of(text)[0] for text in ("Assez bon", "Perceptible, not annoying", "About the same", "劣")]
    [3, 4, 0, 1]
    """
    return _GRADES.get(_word(text))


def of_one_language(texts: list[str]) -> bool:
    """Whether the words on each scale belong together. Beside "poor", "mediocre" is not the French grade."""
    words = {_word(text) for text in texts}
    scales = {_GRADES[word][1] for word in words}
    return len(scales) > 1 or any(words <= known.keys() for known in _SETS)
