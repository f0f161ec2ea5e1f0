"""Typed marks into the store. The caller holds the transaction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest

from midgrey.progress import Progress
from midgrey.study.file.model import Study
from midgrey.study.paper.marks import Mistakes, Typed
from midgrey.study.paper.sheets import grades
from midgrey.study.planning.sessions import Session
from midgrey.study.store import Store
from midgrey.study.store.records import Headway, Marks
from midgrey.text import listed

REPLACE_REMEDY = "Correct the cell, or give --replace to let the typed value stand."
_VOTE_ID = "paper"
_NO_TIME = ""  # paper does not say when a mark was made


@dataclass
class Imported:
    """Counts of sheets, and of votes on trials of every kind."""

    sheets: int = 0  # with marks
    waiting: int = 0  # sheets of the plan with no vote in the store, even now
    stored: int = 0
    replaced: int = 0
    unchanged: int = 0  # stored before, with the same marks
    missed: int = 0


def store_marks(
    study: Study,
    store: Store,
    typed: Sequence[Typed],
    mistakes: Mistakes,
    progress: Progress,
    *,
    overrule: bool,
) -> Imported:
    """Add the marks as shown. One that differs from a stored vote is a mistake, unless `overrule`."""
    marked = sorted(
        (t for t in typed if t.marks), key=lambda t: (t.sheet.session.group, t.sheet.session.part)
    )
    withdrawn = store.withdrawals()
    if left_out := [t.sheet.name for t in marked if t.sheet.place in withdrawn]:
        progress.warn(f"Not stored, because the observer has withdrawn: {listed(left_out)}.")
    marked = [t for t in marked if t.sheet.place not in withdrawn]
    importer = _Importer(study, store, mistakes, overrule)
    for session, rows in groupby(marked, lambda t: t.sheet.session):
        importer.add_session(session, list(rows))
    if importer.blank:
        progress.note(f"No mark, so counted as missed: {listed(importer.blank)}.")
    if importer.kept:
        progress.warn(f"A blank does not remove a stored vote, so these stand: {listed(importer.kept)}.")
    if importer.unseen:
        progress.warn(
            f"Marks on {listed(importer.unseen)} are for trials that the console had not reached, or from an "
            "observer whom it had as absent. Check that they are in the right row."
        )
    return replace(importer.counts, sheets=len(marked), missed=len(importer.blank))


class _Importer:
    def __init__(self, study: Study, store: Store, mistakes: Mistakes, overrule: bool) -> None:
        self._study, self._store, self._mistakes, self._overrule = study, store, mistakes, overrule
        self._headways = store.headways()
        self.counts = Imported()
        self.blank: list[str] = []
        self.kept: list[str] = []
        self.unseen: dict[str, None] = {}

    def add_session(self, session: Session, rows: Sequence[Typed]) -> None:
        store, trials = self._store, len(session.trials)
        # A session that the store has not seen was played by other means, and is over.
        headway = self._headways.get(session.name) or Headway((), reached=trials)
        standing = {(vote.place, vote.trial): vote for vote in store.votes(session.name)}
        present = store.seating(session.name) or session.seating
        new = []
        for row in rows:
            place = row.sheet.place
            for trial, (marks, cell) in enumerate(zip(row.marks, row.cells, strict=True)):
                old, reached = standing.get((place, trial)), trial < headway.reached
                if None in marks:
                    marks = self._filled(marks, old.marks if old else (), cell)
                if marks and not old and not (reached and place in present):
                    self.unseen[row.sheet.name] = None
                if self._is_news(marks, old.marks if old else (), cell) or (reached and not old):
                    new.append((trial, place, old.seat if old else row.sheet.seat, marks))
        if not new:
            return
        # Each trial takes a turn after all that have been, so that its mark is the one that stands.
        first = headway.turn + 1
        store.keep_headway(session, replace(headway, turn=first + trials, shown=False))
        for trial, place, seat, marks in new:
            store.issue_ballot(session.name, trial, first + trial, place, seat)
            (ballot,) = (b for b in store.ballots(session.name, first + trial) if b.place == place)
            store.cast(ballot.key, _VOTE_ID, marks, _NO_TIME)

    def _filled(self, marks: Marks, old: Marks, cell: str) -> Marks:
        """A trial with one mark left blank keeps any that is stored in its place."""
        filled = tuple(kept if mark is None else mark for mark, kept in zip_longest(marks, old))
        (self.blank if None in filled else self.kept).append(f"the blank in the trial at {cell}")
        return filled

    def _is_news(self, marks: Marks, old: Marks, cell: str) -> bool:
        """Count a trial's marks, and say whether they are to be written."""
        if not marks:
            (self.kept if old else self.blank).append(cell)
        elif marks != old and all(kept in (None, mark) for mark, kept in zip_longest(marks, old)):
            self.counts.stored += 1
        elif marks == old:
            self.counts.unchanged += 1
        elif self._overrule:
            self.counts.replaced += 1
        else:
            cause = f"{self._said(marks)} differs from the stored vote, {self._said(old)}."
            self._mistakes.add(cell, cause, REPLACE_REMEDY)
        return bool(marks) and marks != old

    def _said(self, marks: Marks) -> str:
        boxes = [] if self._study.method.scale.continuous else grades(self._study)
        typed = {box.mark: box.figure or box.word for box in boxes}
        return " and ".join("a blank" if mark is None else typed.get(mark, f"{mark:g}") for mark in marks)
