"""Sessions in which one observer browses all versions of a source: a scene. Each version is a trial."""

from collections.abc import Collection, Iterator, Sequence
from itertools import cycle, pairwise
from random import Random
from string import ascii_uppercase

from midgrey.errors import MidgreyError
from midgrey.standards.bt500 import REFERENCE
from midgrey.study.file.model import Study
from midgrey.study.planning.dealing import Cell
from midgrey.study.planning.ordering import apart
from midgrey.study.planning.sessions import NAMED, Kind, Timer, Trial
from midgrey.study.planning.splitting import split

_FEWER = "Test fewer conditions, or share them out with `parts` under [plan]."


class SceneDesign:
    """Training and dummy trials are rounded up to whole scenes, so that they look like any other."""

    def __init__(self, study: Study, timer: Timer) -> None:
        self._study, self._timer = study, timer
        self._tested, self._taught = (
            [source.name for source in study.sources if source.training == each] for each in (False, True)
        )
        self._most = 0  # versions in any one scene
        self._lettering: list[str] = []  # the conditions, where an observer's letters are drawn only once

    def sessions(
        self, earlier: int, random: Random, part: Collection[Cell] | None
    ) -> Iterator[tuple[Trial, ...]]:
        """The trials of each session, for an observer who has been through the test `earlier` times."""
        design = self._study.plan
        if not design.reshuffle and not earlier:
            conditions = self._study.graded_conditions
            self._lettering = random.sample(conditions, len(conditions))
        versions = {source: self._versions(source, part) for source in self._tested}
        versions = {source: own for source, own in versions.items() if own}
        scenes: list[list[Trial]] = []
        for repetition in range(earlier * design.repetitions + 1, (earlier + 1) * design.repetitions + 1):
            order = apart(list(versions.items()), scenes[-1][0].source if scenes else None, random)
            scenes += [self._scene(source, own, "test", random, repetition) for source, own in order]
        dummies = design.later_dummies if earlier else design.dummies
        opening = self._openers(versions, dummies, "dummy", scenes[0], random)
        if not earlier:
            taught = {source: self._versions(source, None) for source in self._taught}
            practice = min(len(taught), 1) if design.training is None else design.training  # one scene
            opening[:0] = self._openers(
                taught or versions, practice, "training", opening or scenes[0], random
            )
        later = [self._openers(versions, design.later_dummies, "dummy", scene, random) for scene in scenes]
        for start, end in pairwise([0, *self._ends(scenes, opening, later)]):
            yield *(later[start] if start else opening), *(t for scene in scenes[start:end] for t in scene)

    def review(self) -> Iterator[str]:
        if self._most > (usual := self._study.plan.versions):
            yield (
                f"Observers compare up to {self._most} versions of a source at once, with the hidden "
                f"reference, and `versions` under [plan] is {usual}. {_FEWER}"
            )
        if self._lettering:
            yield "With `reshuffle = false`, observers may learn which letter hides the reference."

    def _versions(self, source: str, part: Collection[Cell] | None) -> list[str]:
        """A part that holds any version of a source holds its hidden reference too."""
        own = [name for name in self._study.graded_on(source) if part is None or (source, name) in part]
        return list(dict.fromkeys([REFERENCE, *own])) if own else []

    def _scene(
        self, source: str, versions: Sequence[str], kind: Kind, random: Random, repetition: int = 1
    ) -> list[Trial]:
        if len(versions) > len(ascii_uppercase):
            cause = f'"{source}" has {len(versions)} versions, more than there are letters for.'
            raise MidgreyError(self._study.path, cause, _FEWER)
        self._most = max(self._most, len(versions))
        named = Trial(source, REFERENCE, "dummy" if kind == "test" else kind, (REFERENCE,), letter=NAMED)
        order = random.sample(versions, len(versions))
        if self._lettering and kind != "training":  # the practice may be talked over
            order.sort(key=self._lettering.index)
        lettered = zip(ascii_uppercase, order, strict=False)
        return [named, *(Trial(source, name, kind, (name,), repetition, letter) for letter, name in lettered)]

    def _openers(
        self, versions: dict[str, list[str]], count: int, kind: Kind, before: Sequence[Trial], random: Random
    ) -> list[Trial]:
        """Scenes with at least `count` versions in all, which lead up to other trials without a repeat."""
        shuffled = random.sample(list(versions), len(versions))
        sources = cycle(sorted(shuffled, key=lambda source: source == before[0].source))
        trials: list[Trial] = []
        while count > 0:
            source = next(sources)
            trials[:0] = self._scene(source, versions[source], kind, random)
            count -= len(versions[source])
        return trials

    def _ends(
        self, scenes: Sequence[Sequence[Trial]], opening: Sequence[Trial], later: Sequence[Sequence[Trial]]
    ) -> list[int]:
        seconds, minutes = [*map(self._timer.session, scenes)], self._study.session_minutes
        openings = self._timer.session(opening), max(map(self._timer.session, later))
        if (ends := split(seconds, 60 * minutes, *openings)) is None:
            raise MidgreyError(
                self._study.path,
                f"a session of {minutes:g} minutes has no room for all versions of a source, which take "
                f"{max(seconds):.0f} s, after {max(openings):.0f} s of training and dummy trials.",
                "Shorten the sources with `seconds`, or lower `dummies` or `training` under [plan].",
            )
        return ends
