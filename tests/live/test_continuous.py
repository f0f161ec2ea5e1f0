"""Where a slider's samples land, and which stand."""

from support.live_studies import SOUND, made_up

from midgrey.live.continuous import ContinuousConductor
from midgrey.live.protocol.continuous import Track
from midgrey.study.store import Store


def test_late_track_lands_on_the_slow_replay_of_an_interrupted_segment(tmp_path):
    study, plan, manifest = made_up("sscqe")
    now = [0.0]
    with Store.open(tmp_path) as store:
        conductor = ContinuousConductor(study, plan, manifest, store, lambda: now[0])
        conductor.player_came()
        for moments in ((1, 1.5), (10, 11, 12, 13)):
            conductor.pause()
            conductor.start()
            for index, now[0] in enumerate(moments):
                conductor.player_position(conductor.run.id, 0, index / 2, now[0])
        conductor.player_segment(conductor.run.id, 0, SOUND)
        clocks = {conductor.clock_name: -5.0}
        track = Track(
            type="track", id="a", key="1.1/o01", clocks=clocks, moves=((5, 20), (16.5, 80)), end=17.5
        )
        for _ in range(2):
            conductor.offer("page", 1, track)
            assert conductor.commit() == [("page", "a")]
        assert store.samples().select("time", "mark").rows() == [(0, 20), (0.5, 20), (1, 80)]
