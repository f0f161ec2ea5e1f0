"""What a study's votes mean, and which edits would change that."""

import json
from collections.abc import Mapping

from midgrey.errors import MidgreyError
from midgrey.study.file.model import Study
from midgrey.study.planning.sessions import stimulus_name
from midgrey.study.preparation.recipes import recipes

_VOTED = "votes were cast, which would change what they mean"
_UNDO = "Undo the edit, or copy study.toml to a new folder to start a new study. You can still add observers."


def meaning_of(study: Study, *, archived: bool = False) -> dict[str, str]:
    """Each thing that observers were shown or asked, by the name that an error gives it.

    Keys left at their defaults are absent, so a release that adds keys finds an old study unchanged.
    """
    facts: dict[str, object] = {
        "`method`": study.method.name,
        "`variant`": study.method.variant,
        "`seed`": study.seed,
        "the list of test sources": sorted(source.name for source in study.sources if not source.training),
        "the list of training sources": sorted(source.name for source in study.sources if source.training),
        "the list of conditions": sorted(study.graded_conditions),
    }
    if study.scale:
        facts["`scale`"] = study.scale
    if len(study.displays) > 1:
        facts["the list of displays"] = [display.name for display in study.displays]
    if study.positions:  # a vote holds its seat's number, so these say what the number stands for
        facts["the list of positions"] = [position.name for position in study.positions]
    fixed: dict[str, set[str] | None] = {
        "plan": None,
        "pairs": None,
        "panel": {"rotate", "displays"},
        "timing": {"title", "grey", "still"},
        "playout": {"grey_level"},
        "wording": {"question", "grades"},
    }
    for table, keys in fixed.items():
        values = getattr(study, table).model_dump(mode="json", include=keys, exclude_defaults=True)
        facts |= {f"`{key}` under [{table}]": value for key, value in values.items()}
    for (source, condition), recipe in recipes(study, archived=archived).items():
        name = f'the pictures of "{stimulus_name(source, condition)}"'
        facts |= {f"{name}, by its {part},": value for part, value in recipe.items()}
    return {name: json.dumps(value, sort_keys=True, ensure_ascii=False) for name, value in facts.items()}


def first_change(
    study: Study, kept: Mapping[str, str], since: str = _VOTED, remedy: str = _UNDO
) -> MidgreyError | None:
    """The refusal of an edit made since `kept` was recorded, or None if the meaning stands."""
    now = meaning_of(study, archived=True)  # votes can be read without the clips
    for name in {**now, **kept}:
        if name not in now or name not in kept or not _agrees(json.loads(now[name]), json.loads(kept[name])):
            return MidgreyError(
                study.path,
                f"{name} changed after {since}. "
                f"It was {kept.get(name, 'not set')} and is now {now.get(name, 'not set')}.",
                remedy,
            )
    return None


def _agrees(now: object, kept: object) -> bool:
    """Equal, but for what an archived clip leaves unknown.

    >>> [_agrees({"file": None, "start": start}, {"file": "e18d", "start": 2}) for start in (2, 3)]
    [True, False]
    """
    if isinstance(now, dict) and isinstance(kept, dict):
        return now.keys() == kept.keys() and all(_agrees(now[key], kept[key]) for key in now)
    if isinstance(now, list) and isinstance(kept, list):
        return len(now) == len(kept) and all(map(_agrees, now, kept))
    return now is None or now == kept
