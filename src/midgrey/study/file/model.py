"""A study: its tables, and what must hold between them."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from pydantic import (
    Field,
    PrivateAttr,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from midgrey.errors import MidgreyError, suggest
from midgrey.media.steps.transmission import programmes_of
from midgrey.room.lengths import Distance
from midgrey.schema import Table, as_mistake
from midgrey.standards import bt500
from midgrey.standards.methods import Experts, Method, Pairing, find_method
from midgrey.standards.profiles import find_profile
from midgrey.standards.scales import CHOICE
from midgrey.study.file.assessment import Assessment
from midgrey.study.file.chains import check_chains
from midgrey.study.file.conduct import ExpertRules, Pairs, Panel, Planning, Playout, Timing, Wording
from midgrey.study.file.expanding import expanded
from midgrey.study.file.failure import FailureKeys
from midgrey.study.file.material import Condition, Picture, Source
from midgrey.study.file.patterns import Listing
from midgrey.study.file.positions import Position
from midgrey.study.file.questions import ConsentForm, Question
from midgrey.study.file.venue import Display, Room

FORMAT = 1  # the newest version of the study file that this release reads


class Study(Table):
    format: int = Field(1, ge=1)  # a file that does not say stays format 1, whatever comes later
    title: str = "Picture-quality test"
    method_name: str = Field(alias="method")
    variant: int | None = None
    scale: str | None = None  # None for the method's own, even if the file names it
    profile: str | None = None
    seed: int = 0
    reference: str = bt500.REFERENCE  # the condition whose pictures are shown as the reference
    sound: bool = False  # play each source's sound with its pictures
    assessment: Assessment = Assessment()
    panel: Panel = Panel()
    plan: Planning = Planning()
    pairs: Pairs = Pairs()
    experts: ExpertRules = ExpertRules()
    timing: Timing = Timing()
    picture: Picture = Picture()
    playout: Playout = Playout()
    wording: Wording = Wording()
    consent: ConsentForm | None = None
    questions: tuple[Question, ...] = Field((), alias="question")
    failure: FailureKeys = FailureKeys()
    room: Room = Room()
    displays: tuple[Display, ...] = Field((Display(),), alias="display", min_length=1)
    positions: tuple[Position, ...] = Field((), alias="position")
    sources: tuple[Source, ...] = Field(alias="source", min_length=1)
    conditions: tuple[Condition, ...] = Field(alias="condition", min_length=1)

    _path: Path = PrivateAttr(Path("study.toml"))
    _listed: dict[str, list[str]] = PrivateAttr(default_factory=dict)
    _left_out: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="before")
    @classmethod
    def _methods_defaults(cls, tables: object) -> object:
        if isinstance(tables, dict):
            with suppress(MidgreyError):  # the key's own validator says what is wrong, and where
                for table, key, value in find_method(str(tables.get("method"))).defaults:
                    if isinstance(given := tables.get(table, {}), dict):
                        tables = tables | {table: {key: value} | given}
        return tables

    @field_validator("method_name")
    @classmethod
    def _known_method(cls, name: str) -> str:
        with as_mistake():
            return find_method(name).name

    @field_validator("profile")
    @classmethod
    def _known_profile(cls, name: str | None) -> str | None:
        with as_mistake():
            return None if name is None else find_profile(name).name

    @field_validator("variant", mode="before")
    @classmethod
    def _roman_variant(cls, variant: object) -> object:
        return {"I": 1, "II": 2, "III": 3}.get(str(variant).strip().upper(), variant)

    @field_validator("variant")
    @classmethod
    def _known_variant(cls, variant: int, info: ValidationInfo) -> int:
        if "method_name" in info.data:
            with as_mistake():
                find_method(info.data["method_name"], variant)
        return variant

    @field_validator("scale")
    @classmethod
    def _known_scale(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is None or "method_name" not in info.data:
            return None
        method = find_method(info.data["method_name"])
        with as_mistake():
            chosen = method.on(name).scale
        return None if chosen is method.scale else chosen.key

    @field_validator("experts")
    @classmethod
    def _rules_apply(cls, rules: ExpertRules, info: ValidationInfo) -> ExpertRules:
        if "method_name" in info.data and not find_method(info.data["method_name"]).experts:
            raise ValueError(f"{info.data['method_name']} has no panel of experts.\nTake [experts] out.")
        return rules

    @field_validator("displays", mode="before")
    @classmethod
    def _lone_display(cls, displays: object) -> object:
        return [displays] if isinstance(displays, dict) else displays

    @field_validator("conditions", mode="wrap")
    @classmethod
    def _expanded(
        cls, tables: object, validate: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> object:
        if not isinstance(tables, list):
            return validate(tables)
        sources = {source.name: source.file for source in info.data.get("sources", ())}
        return expanded(tables, sources, info.context or Listing(Path()), validate)

    @model_validator(mode="after")
    def _known_programmes(self) -> Self:
        sources = [source.name for source in self.sources]
        for name in (name for condition in self.conditions for name in programmes_of(condition.steps)):
            if name not in sources:
                raise ValueError(
                    f'a multiplex carries "{name}", which is no source.\n{suggest(name, sources)}'
                )
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.displays) > 1 and not all(display.name for display in self.displays):
            raise ValueError("there are several displays, and one has no name.\nGive each a `name`.")
        if self.positions and "seats" in self.panel.model_fields_set and self.panel.seats != self.seats:
            raise ValueError(
                f"`seats` under [panel] is {self.panel.seats}, and there are {self.seats} positions.\n"
                "Give one [[position]] for each seat, or leave `seats` out."
            )
        for table in ("source", "condition", "display", "position", "question"):
            for name, uses in Counter(entry.name for entry in getattr(self, f"{table}s")).items():
                if uses > 1:
                    raise ValueError(f'{uses} {table}s are named "{name}".\nGive each a name of its own.')
        check_chains(self.conditions, self.reference)
        sources = [source.name for source in self.sources]
        for key in ("per_source", "sources"):
            named = (name for each in self.conditions for name in getattr(each, key) or ())
            for name in (name for name in named if name not in sources):
                raise ValueError(f'`{key}` names "{name}", which is no source.\n{suggest(name, sources)}')
        for each in self.conditions:
            for key, ending in (("files", "mp4"), ("bitstream", "bin")):
                paths = [getattr(each.for_source(name), key) for name in sources if each.covers(name)]
                for path in (p for p in paths if p and "{source}" not in p and paths.count(p) > 1):
                    raise ValueError(
                        f'{key} = "{path}" names one file for every source.\n'
                        f'Put {{source}} where the source\'s name goes, as in "vendor/{{source}}.{ending}".'
                    )
            if each.name == self.reference and not all(map(each.covers, sources)):
                raise ValueError(f'the reference, "{each.name}", lacks a source.\nEvery source needs one.')
        names = Counter(f"{s.name}/{c}" for s in self.sources for c in self.graded_conditions)
        name, uses = names.most_common(1)[0]
        if uses > 1:
            raise ValueError(f'{uses} stimuli would be called "{name}".\nTake the "/" out of a name.')
        if all(source.training for source in self.sources):
            raise ValueError("every source is for training.\nAdd a source without `training = true`.")
        if self.method.pairing is Pairing.TWO_CONDITIONS and len(self.conditions) < 2:
            raise ValueError(
                'a paired comparison needs two conditions.\nAdd one. It may be "reference", with no steps.'
            )
        if self.method.pairing is Pairing.CELL and len(self.graded_conditions) < 2:
            raise ValueError(
                'each cell grades two conditions, and there is one.\nAdd another, or use method = "dsis" '
                'with scale = "eleven".'
            )
        words = self.method.scale.words
        if self.wording.grades is not None and len(self.wording.grades) != len(words):
            raise ValueError(
                f"`grades` under [wording] has {len(self.wording.grades)} words, not {len(words)}.\n"
                f"Give one for each of: {'; '.join(words)}."
            )
        return self

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        tables = (own for each in self.conditions for own in (each, *each.per_source.values()))
        factors = {name for table in tables for name in table.factors}
        for name in (question.name for question in self.questions if question.name in factors):
            raise ValueError(f'"{name}" names a question and a factor.\nRename the question.')
        labels = {name: self.label_of(name) for name in (bt500.REFERENCE, *self.graded_conditions)}
        for label, uses in Counter(labels.values()).items():
            if uses > 1:
                raise ValueError(
                    f'{uses} conditions would be labelled "{label}".\nGive each its own `label`.'
                )
        return self

    @property
    def path(self) -> Path:
        """The study file."""
        return self._path

    @property
    def folder(self) -> Path:
        """The folder that the study's paths are relative to."""
        return self._path.parent

    @property
    def listed(self) -> dict[str, list[str]]:
        """The files of each pattern."""
        return self._listed

    @property
    def left_out(self) -> tuple[str, ...]:
        """Warnings of files that lie beside those, and are not used."""
        return self._left_out

    @property
    def method(self) -> Method:
        method = find_method(self.method_name, self.variant)
        if self.scale:
            method = method.on(self.scale)
        if method.experts:
            labels = (*method.labels[:-1], self.wording.source or method.labels[-1])
            method = replace(method, experts=Experts(**dict(self.experts)), labels=labels)
        forced = method.scale is CHOICE and not self.pairs.ties
        return replace(method, scale=replace(CHOICE, barred=(0,))) if forced else method

    @property
    def session_minutes(self) -> float:
        """The longest that a session may last."""
        return self.plan.session_minutes or self.method.usual_minutes or self.method.session_minutes[1]

    @property
    def seats(self) -> int:
        return len(self.positions) or self.panel.seats

    def display_named(self, name: str | None) -> Display:
        """The display of a session. Sessions name none where the study has only one."""
        return next((each for each in self.displays if each.name == name), self.displays[0])

    def distance_of(self, seat: int) -> Distance | None:
        """A seat's viewing distance, if the study states it. Seats count from 1."""
        own = self.positions[seat - 1].distance if seat <= len(self.positions) else None
        return own or self.room.distance

    @property
    def graded_conditions(self) -> tuple[str, ...]:
        """The names of the conditions that are voted on, with the reference where the method adds it."""
        added = [bt500.REFERENCE] if self.method.grades_reference else []
        names = [condition.name for condition in self.conditions]
        if self.reference != bt500.REFERENCE and self.reference in names:  # else `check_chains` refuses it
            # Where every trial shows it already, listing it does not ask for a trial against itself.
            shown = self.method.pairing in (Pairing.REFERENCE_FIRST, Pairing.REFERENCE_HIDDEN, Pairing.CELL)
            place = names.index(self.reference)
            names[place : place + 1] = [] if shown else [bt500.REFERENCE]
        return tuple(dict.fromkeys(added + names))

    @property
    def labels(self) -> dict[str, str]:
        """By the conditions' names. The reference's is not among them, since results know it by name."""
        kept = (bt500.REFERENCE, self.reference)
        return {each.name: each.label for each in self.conditions if each.label and each.name not in kept}

    def label_of(self, condition: str) -> str:
        return self.labels.get(condition, condition)

    def has(self, source: str, condition: str) -> bool:
        """Whether that stimulus exists. Every source has the reference."""
        return all(each.covers(source) for each in self.conditions if each.name == condition)

    def graded_on(self, source: str) -> tuple[str, ...]:
        """Those of the graded conditions that a source has."""
        absent = {each.name for each in self.conditions if not each.covers(source)}
        return tuple(name for name in self.graded_conditions if name not in absent)
