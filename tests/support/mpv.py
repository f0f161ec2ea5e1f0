"""A real mpv under a real conductor, with no server between them."""

import asyncio
import time
from contextlib import asynccontextmanager

import psutil
from support.stage import write_study

from midgrey.live.conductor import Conductor
from midgrey.live.continuous import ContinuousConductor
from midgrey.live.hub import Hub
from midgrey.live.mpv.player import MpvPlayer
from midgrey.study.load import load_study
from midgrey.study.preparation.pipeline import prepare
from midgrey.study.sessions import Plan, Session, Trial
from midgrey.study.store import Store

REFERENCE = 'name = "reference"'


async def until(condition, seconds=6):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        await asyncio.sleep(0.005)
    return found


def mpv_of(parent=None):
    return next(child for child in psutil.Process(parent).children() if child.name() == "mpv")


@asynccontextmanager
async def session(folder, settings, trials, condition=REFERENCE, options=("--ao=null",)):
    """Gives the hub once mpv is up. Each trial is a source and the conditions that it shows."""
    write_study(folder, f"{settings}\n[timing]\ngrey = 0.6\nstill = 0.5\n", condition)
    study = load_study(folder)
    manifest = prepare(study, rendition="native", jobs=1)
    planned = tuple(Trial(source, shown[-1], "test", tuple(shown)) for source, *shown in trials)
    kind = ContinuousConductor if study.method.continuous else Conductor
    with Store.open(folder) as store:
        conductor = kind(study, Plan((Session(1, 1, ("o01",), 1.0, planned),)), manifest, store)
        hub = Hub(conductor, here="", origin="", lan=False)
        hub.player = MpvPlayer(study, more_options=["--vo=x11", *options])
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(hub.play()), group.create_task(hub.keep_time())]
            await until(lambda: conductor.player_ready)
            yield hub
            for task in tasks:
                task.cancel()


async def show(conductor):
    """Start, or show the trial again; gives what that adds to the log."""
    before = len(conductor.store.showings())
    if conductor.state != "ready":
        conductor.repeat(0)
    conductor.start()
    await until(lambda: not (conductor.playing or getattr(conductor, "run", None)))
    return conductor.store.showings()[before:]


async def attempts(check, times=4):
    """A busy machine really does drop frames, whereas a miscount would fail every time."""
    for left in reversed(range(times)):
        try:
            return await check()
        except AssertionError:
            if not left:
                raise
    return None
