"""What an observer who browses a source's versions is told: letters, and their own marks."""

from midgrey.live.conductors.scenes import SceneConductor
from midgrey.live.protocol.handset import SceneView
from midgrey.live.session.scene import versions_on_view


def scene_view(conductor: SceneConductor) -> SceneView:
    playing, versions = conductor.playing, versions_on_view(conductor.ledger)
    now = playing.cue.trial if playing else None
    return {
        "key": conductor.scene,
        "versions": [
            {
                "label": conductor.name_of(each.trial),
                "played": each.played,
                "ballot": None if each.trial == now else each.ballot,  # this play may yet prove faulty
                "mark": each.mark,
            }
            for each in versions
        ],
        "playing": None if now is None else now - versions[0].trial,
        "stoppable": conductor.stoppable,
    }
