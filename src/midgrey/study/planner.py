"""From a study's design to each group's sessions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, count, islice, pairwise
from random import Random

from midgrey.errors import MidgreyError
from midgrey.standards.bt500 import REFERENCE, SESSION_MINUTES
from midgrey.standards.methods import Pairing
from midgrey.study.model import Study
from midgrey.study.ordering import lead_in, rounds
from midgrey.study.rotation import passes
from midgrey.study.sessions import Kind, Length, Plan, Session, Trial, timed_phases
from midgrey.study.splitting import split

_TRAINING_TRIALS = 5
_DRAWS = 20  # tries at an order that no earlier group has; a tiny design has too few to go round


def make_plan(study: Study, lengths: Mapping[str, Length], kept: Sequence[Session] = ()) -> Plan:
    """Plan every group. The groups in `kept` have begun, and stay as they are."""
    planner = _Planner(study, lengths)
    sessions: list[Session] = []
    for group, observers in _groups(study, kept):
        # A kept group is drawn all the same, so that later groups do not depend on which have begun.
        drawn = planner.sessions(group, observers)
        sessions += [session for session in kept if session.group == group] or drawn
    return Plan(tuple(sessions), tuple(_warnings(study, sessions)))


def places(study: Study) -> list[str]:
    """The plan's name for each observer."""
    return [f"o{number:02}" for number in range(1, study.panel.observers + 1)]


def _groups(study: Study, kept: Sequence[Session]) -> Iterator[tuple[int, tuple[str, ...]]]:
    begun = {session.group: session.observers for session in kept}
    taken = {place for session in kept for place in session.observers}
    free = (place for place in places(study) if place not in taken)
    seats = 1 if study.method.one_observer else study.seats
    for group in count(1):
        observers = begun.get(group) or tuple(islice(free, seats))
        if observers:
            yield group, observers
        elif group > max(begun, default=0):
            return


class _Planner:
    def __init__(self, study: Study, lengths: Mapping[str, Length]) -> None:
        self.study = study
        self.seconds = {
            source: sum(phase.seconds or 0 for phase in timed_phases(study, length))
            for source, length in lengths.items()
        }
        self.tested = [source.name for source in study.sources if not source.training]
        self.taught = [source.name for source in study.sources if source.training]
        self.orders: set[tuple[tuple[str, str], ...]] = set()
        self.reference_led: Counter[tuple[str, str, bool]] = Counter()  # minus the times that it followed
        self.turns = {False: 0, True: 0}  # whose turn it is to lead, in openers and in test trials

    @property
    def training_trials(self) -> int:
        if self.study.plan.training is not None:
            return self.study.plan.training
        if len(self.taught) < 2:  # more would show one source twice running
            return len(self.taught)
        return min(_TRAINING_TRIALS, len(self.taught) * len(self.study.graded_conditions))

    def sessions(self, group: int, observers: tuple[str, ...]) -> list[Session]:
        random = Random(f"{self.study.seed}/{group}")
        sessions: list[Session] = []
        for number, (display, shift) in enumerate(passes(self.study, group)):
            seated = sorted(((index + shift) % self.study.seats + 1, o) for index, o in enumerate(observers))
            seats, order = zip(*seated, strict=True)
            for trials in self._whole_test(number, random):
                minutes = round(sum(self.seconds[trial.source] for trial in trials) / 60, 2)
                sessions.append(Session(group, len(sessions) + 1, order, minutes, trials, seats, display))
        return sessions

    def _whole_test(self, earlier: int, random: Random) -> Iterator[tuple[Trial, ...]]:
        """The trials of each session, for a group that has been through the test `earlier` times."""
        repetitions = self.study.plan.repetitions
        for _ in range(_DRAWS):
            drawn = rounds(self.tested, self.study.graded_conditions, repetitions, random)
            order = tuple(member for members in drawn for member in members)
            if order not in self.orders:
                break
        self.orders.add(order)
        tests = [
            self._trial(*member, "test", 1 + earlier * repetitions + index * repetitions // len(order))
            for index, member in enumerate(order)
        ]
        for start, end in pairwise([0, *self._ends(drawn, first=not earlier)]):
            openers = self._openers(tests[start].source, random, first=not earlier and not start)
            yield *self._sided(openers, random), *self._sided(tests[start:end], random)

    def _trial(self, source: str, condition: str, kind: Kind, repetition: int = 1) -> Trial:
        alone = self.study.method.pairing is Pairing.ALONE
        return Trial(source, condition, kind, (condition,) if alone else (REFERENCE, condition), repetition)

    def _openers(self, following: str, random: Random, *, first: bool) -> list[Trial]:
        design, conditions = self.study.plan, self.study.graded_conditions
        dummies = lead_in(
            self.tested, conditions, design.dummies if first else design.later_dummies, following, random
        )
        training = lead_in(
            self.taught or self.tested,
            conditions,
            self.training_trials if first else 0,
            dummies[0][0] if dummies else following,
            random,
        )
        return [self._trial(*m, "training") for m in training] + [self._trial(*m, "dummy") for m in dummies]

    def _ends(self, drawn: list[list[tuple[str, str]]], *, first: bool) -> list[int]:
        """Where each session ends: between rounds, unless that would cost another session."""
        design = self.study.plan
        minutes = design.session_minutes or SESSION_MINUTES
        longest = max(self.seconds[source] for source in self.tested)
        training = self.training_trials * max(self.seconds[source] for source in self.taught or self.tested)
        later = design.later_dummies * longest
        limits = 60 * minutes, training + design.dummies * longest if first else later, later
        seconds = [[self.seconds[source] for source, _ in members] for members in drawn]
        by_trial = split([each for members in seconds for each in members], *limits)
        if by_trial is None:
            raise MidgreyError(
                self.study.path,
                f"a session of {minutes:g} minutes has no room for a test trial of {longest:.0f} s "
                f"after {max(limits[1:]):.0f} s of training and dummy trials.",
                "Shorten the sources with `seconds`, or lower `dummies`, `later_dummies` or `training` under [plan].",
            )
        by_round = split([sum(members) for members in seconds], *limits)
        if by_round is None or len(by_round) > len(by_trial):
            return by_trial
        trials_after = list(accumulate(map(len, drawn)))
        return [trials_after[end - 1] for end in by_round]

    def _sided(self, trials: list[Trial], random: Random) -> list[Trial]:
        """Put a hidden reference first as often as second: in a session, a condition, and a stimulus."""
        if self.study.method.pairing is not Pairing.REFERENCE_HIDDEN or not trials:
            return trials
        tested = trials[0].kind == "test"
        keys = [(trial.source, trial.condition, tested) for trial in trials]
        by_condition = defaultdict(list)
        for index in random.sample(range(len(trials)), len(trials)):
            by_condition[trials[index].condition].append(index)
        sided = list(trials)
        for indices in by_condition.values():
            leading = (len(indices) + self.turns[tested] % 2) // 2
            self.turns[tested] += len(indices)
            for rank, index in enumerate(sorted(indices, key=lambda i: self.reference_led[keys[i]])):
                self.reference_led[keys[index]] += 1 if rank < leading else -1
                if rank >= leading:
                    sided[index] = replace(trials[index], pictures=trials[index].pictures[::-1])
        return sided


def _warnings(study: Study, sessions: Sequence[Session]) -> Iterator[str]:
    repeats = {b.kind for s in sessions for a, b in pairwise(s.trials) if a.source == b.source}
    if repeats - {"training"}:
        yield "With only one source, it is impossible to keep the same source from coming twice running."
    elif repeats:
        yield "With only one training source, the same source comes twice running in training."
    if not any(source.training for source in study.sources):
        outcome = "training shows the test's own sources" if study.plan.training else "there is no training"
        yield f"No source has `training = true`, so {outcome}."
    if study.method.one_observer and study.seats > 1:
        yield "In this variant the observer switches the picture, so each watches alone, whatever `seats` says."
    if any(session.minutes > SESSION_MINUTES for session in sessions):
        yield f"Sessions last longer than the {SESSION_MINUTES} minutes that BT.500 allows."
