"""Whatever happens, in whatever order, each acknowledged vote is stored once, with its own trial."""

import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule
from support.live_studies import Rig

from midgrey.live.access import Keys
from midgrey.live.console_view import console_view
from midgrey.live.roster import RefusalError
from midgrey.live.views import ObserverViews
from midgrey.study.store import Store

COMMANDS = [
    *[(name,) for name in ("start", "pause", "skip", "end", "player_came")],
    *[("repeat", trial) for trial in range(3)],
    *[("seat", "o01", seat) for seat in (None, 1, 2)],
    *[("choose", name) for name in ("1.1", "2.1")],
    ("player_left", "Lost."),
]


class Sessions(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.store = self.stack.enter_context(Store.open(folder))
        self.store._database.execute("PRAGMA synchronous = OFF")
        self.rig = Rig(self.store, "acr", ("training", "test", "test"))
        self.sent, self.acknowledged = [], {}

    def teardown(self):
        self.stack.close()

    @rule(command=st.sampled_from(COMMANDS), writable=st.booleans())
    def operate(self, command, writable):
        self.store._database.execute(f"PRAGMA query_only = {not writable}")
        with suppress(RefusalError):
            getattr(self.rig.conductor, command[0])(*command[1:])
        self.store._database.execute("PRAGMA query_only = OFF")

    @rule()
    def restart(self):
        self.rig.restart()

    @rule(marks=st.lists(st.integers(1, 5), min_size=2, max_size=2), arriving=st.integers(0, 2))
    def watch_and_vote(self, marks, arriving):
        conductor = self.rig.conductor
        with suppress(RefusalError):
            conductor.start()
        if conductor.playing:
            self.rig.play()
        for (place, seat), mark in zip(conductor.seating.items(), marks, strict=False):
            if ballot := conductor.ballot(place):
                meant = (conductor.session.name, conductor.trial, place, (mark,))
                self.sent.append((seat, ballot.key, f"v{len(self.sent)}", meant))
                if seat <= arriving:
                    self.arrive(-1, writable=True)
        self.rig.wait(11)

    @precondition(lambda self: self.sent)
    @rule(which=st.integers(0, 50), writable=st.booleans())
    def arrive(self, which, writable):
        seat, key, vote_id, meant = self.sent[which % len(self.sent)]
        self.store._database.execute(f"PRAGMA query_only = {not writable}")
        if self.rig.conductor.vote(seat, key, vote_id, meant[-1]):
            self.acknowledged[vote_id] = meant
        self.store._database.execute("PRAGMA query_only = OFF")

    @invariant()
    def the_store_holds_exactly_what_was_acknowledged(self):
        stored = [(v.session, v.trial, v.place, v.marks) for v in self.store.history() if v.marks]
        assert sorted(stored) == sorted(self.acknowledged.values())

    @invariant()
    def no_trial_is_passed_over_unshown(self):
        shown = {(showing.session, showing.trial) for showing in self.store.showings() if showing.pictures}
        for name, headway in self.store.headways().items():
            assert all(trial in headway.queue or (name, trial) in shown for trial in range(3))

    @invariant()
    def the_pages_show_what_is_on_disk(self):
        conductor = self.rig.conductor
        keys = Keys(b"secret", conductor.roster.seats)
        setup = self.rig.setup
        console = console_view(
            conductor,
            keys,
            here="",
            origin="",
            lan=False,
            connected=(),
            screen=None,
            setup=setup,
            conformance={},
        )
        assert conductor.headways == self.store.headways()
        assert (console["state"] == "paused") == bool(console["reason"])
        assert console["state"] == "running" or not ObserverViews(conductor, keys, setup).stage()["showing"]


TestSessions = Sessions.TestCase
TestSessions.settings = settings(max_examples=40, stateful_step_count=40)
