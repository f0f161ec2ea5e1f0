"""Who voted."""

from collections import Counter
from collections.abc import Iterator

from midgrey.analysis.cautions import fewest_observers, panel_of_a_part
from midgrey.report.blocks import Block, Facts
from midgrey.report.sections import people
from midgrey.report.subject import Subject
from midgrey.study.store.records import Observer


def blocks(subject: Subject) -> Iterator[Block]:
    analysis = subject.analysis
    rows = []
    if subject.record:
        study = subject.record.study
        together = "one" if study.seats == 1 or study.method.one_observer else f"up to {study.seats}"
        rows.append(("Planned", f"A panel of {study.panel.observers}, watching {together} at a time"))
        if subject.record.withdrawn:
            rows.append(("Withdrawn", f"{subject.record.withdrawn}, whose data were erased"))
    if left_out := analysis.settings.excluded:
        rows.append(("Left out", "; ".join(f"{name} ({reason})" for name, reason in left_out.items())))
    short = {each.code for each in subject.record.roll if each.partial} if subject.record else set()
    if subject.votes.anonymous:
        rows.append(("Observers", "Unknown: the votes do not say who cast them"))
    fewest, authority = fewest_observers(subject.votes.method)
    for group in () if subject.votes.anonymous else analysis.groups:
        voters = [observer for observer in analysis.observers if observer.group == group and observer.votes]
        kept = sum(not observer.rejected and observer.observer not in short for observer in voters)
        each = [row.n for row in analysis.stimuli if row.group == group and row.n]
        part = panel_of_a_part(each, kept)
        standing = "at least" if kept >= fewest else "an informal test, with fewer than"
        verdict = f": {standing} the {fewest} that {authority} asks for"
        if part:
            verdict = (
                f". Each saw a part of the test, so a stimulus has from {min(each)} to {max(each)}, "
                f"and usually {part}, where {authority} asks for {fewest}"
            )
        rows.append(
            (
                f"{'Simulated observers' if analysis.simulated else 'Observers'}{subject.within(group)}",
                f"{len(voters)} voted and {kept} counted{verdict}",
            )
        )
    cast, missed = subject.cast, sum(observer.missed for observer in analysis.observers)
    if subject.votes.anonymous:
        missed = subject.votes.frame["score"].null_count()
    rows.append(("Votes", f"{cast:,} cast" + (f"; {missed:,} missing, and not filled in" if missed else "")))
    if not analysis.simulated:
        rows += _expertise_and_eyesight(subject)
    yield Facts(rows)
    yield from people.blocks(subject)


def _expertise_and_eyesight(subject: Subject) -> list[tuple[str, str]]:
    """Of those who voted."""
    entered = {observer.code: observer for observer in (subject.record.observers if subject.record else ())}
    codes = dict.fromkeys(observer.observer for observer in subject.analysis.observers if observer.votes)
    panel = [entered.get(code, Observer("", code)) for code in codes]
    answers = {
        "Expertise": [{True: "expert", False: "non-expert", None: None}[each.expert] for each in panel],
        "Visual acuity": [people.VERDICTS[each.acuity] for each in panel],
        "Colour vision": [people.VERDICTS[each.colour_vision] for each in panel],
    }
    if not any(any(given) for given in answers.values()):
        return [("Expertise and eyesight", "Not recorded")]
    return [
        (
            name,
            ", ".join(f"{number} {word or 'not recorded'}" for word, number in Counter(given).most_common()),
        )
        for name, given in answers.items()
    ]
