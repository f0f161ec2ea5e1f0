"""What determines each stimulus's pictures.

A recipe holds content, never names or paths, and leaves out keys at their defaults. So it survives moving
the folder, renaming a file, and a later release that adds keys.
"""

from pathlib import Path

from pydantic import JsonValue

from midgrey.media.raw import is_raw, raw_keys
from midgrey.media.transport.steps import is_seeded, programmes_of
from midgrey.schema import Table
from midgrey.study.assessment import Content
from midgrey.study.chains import effective_conditions
from midgrey.study.checksums import Checksums
from midgrey.study.material import Condition, Source
from midgrey.study.model import Study
from midgrey.study.sources import condition_excerpt, condition_path, study_path

Recipe = dict[str, JsonValue]


def all_conditions(study: Study) -> tuple[Condition, ...]:
    """The reference, then the study's other conditions, each with all the steps that it goes through."""
    return effective_conditions(study.conditions, study.reference)


def recipes(study: Study) -> dict[tuple[str, str], Recipe]:
    """By source and condition. Each has the keys "source", "condition" and "picture", and "sound" if on."""
    checksums = Checksums(study.folder)
    found: dict[tuple[str, str], Recipe] = {
        (source.name, condition.name): {
            "source": _source(study_path(study, source.file), source, checksums),
            "condition": _condition(study, source, condition, checksums),
            "picture": _stated(study.picture),
            **({"sound": True} if study.sound else {}),
        }
        for source in study.sources
        for condition in all_conditions(study)
    }
    checksums.save()
    return found


def _stated(table: Table, *ignored: str) -> Recipe:
    return table.model_dump(mode="json", exclude_defaults=True, exclude=set(ignored))


def _source(path: Path, source: Source, checksums: Checksums) -> Recipe:
    if source.scene:
        return _stated(source, "name", "training", *Content.model_fields)
    keys = raw_keys(path, source) if is_raw(path) else source  # a raw file's name may hold its layout
    return {"file": checksums.of(path), **_stated(keys, "name", "file", "training", *Content.model_fields)}


def _condition(study: Study, source: Source, condition: Condition, checksums: Checksums) -> Recipe:
    recipe = _stated(condition, "name", "files", "anchor")
    if inputs := [name for step in condition.steps for name in step.inputs]:
        recipe["inputs"] = [checksums.of(study_path(study, name)) for name in inputs]
    if is_seeded(condition.steps):
        recipe["seed"] = study.seed
    if names := programmes_of(condition.steps):
        recipe["steps"] = [_stated(step, "programmes") for step in condition.steps]
        carried = {each.name: each for each in study.sources}
        recipe["programmes"] = [
            _source(study_path(study, carried[name].file), carried[name], checksums) for name in names
        ]
    if condition.files:
        path = condition_path(study, source, condition.files)
        recipe["file"] = checksums.of(path)
        if is_raw(path):
            recipe |= _stated(condition_excerpt(study, source, condition).info.keys)
    return recipe
