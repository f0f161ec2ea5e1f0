"""Which session and which trial come next."""

from collections.abc import Mapping, Sequence

from midgrey.study.file.conduct import Playout
from midgrey.study.planning.sessions import Plan, Session
from midgrey.study.store.records import Headway, Showing


def session_to_open(plan: Plan, headways: Mapping[str, Headway]) -> Session:
    """The one that was interrupted; else the next that is new; else the last that was run."""
    sessions = {session.name: session for session in plan.sessions}
    begun = [name for name in headways if name in sessions]
    if begun and not headways[begun[-1]].over:
        return sessions[begun[-1]]
    new = (session for name, session in sessions.items() if name not in begun)
    return next(new, None) or sessions[begun[-1]]


def afresh(headway: Headway, trial: int) -> Headway:
    """With a trial put first, on new ballots: a vote is traced to its showing by its ballot's turn.

    >>> afresh(Headway((2, 3, 0), reached=2, turn=4, shown=True), 0)
    Headway(queue=(0, 2, 3), reached=2, turn=5, shown=False, ended=False)
    """
    rest = (index for index in headway.queue if index != trial)
    return Headway((trial, *rest), headway.reached, headway.turn + 1)


def queue_after(
    queue: tuple[int, ...], session: Session, showings: Sequence[Showing], policy: Playout, fixed: int = 0
) -> tuple[int, ...]:
    """What remains once the first trial is closed, with that trial put back if it is to be repeated.

    It goes as late as it can without meeting its own source, and after the next `fixed` trials.
    """
    trial, rest, trials = queue[0], queue[1:], session.trials
    whole = [s for s in showings if s.trial == trial and s.pictures]
    unmended = 0 < len(whole) <= policy.repeats and all(showing.fault for showing in whole)
    if policy.faulty != "repeat" or trials[trial].kind != "test" or not unmended or trial in rest:
        return rest

    def meetings(at: int) -> int:
        return sum(trials[other].source == trials[trial].source for other in queue[at : at + 2])

    at = min(range(len(rest), fixed - 1, -1), key=meetings)
    return (*rest[:at], trial, *rest[at:])


def after_training(headway: Headway, session: Session, showings: Sequence[Showing]) -> bool:
    """Whether practice was shown last, and the test comes next."""
    last = showings[-1].trial if showings else headway.reached - 1
    return session.trials[last].kind == "training" != session.trials[headway.queue[0]].kind
