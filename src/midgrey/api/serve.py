"""Running a study's sessions."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from midgrey.live import hosting
from midgrey.live.conductor import Conductor
from midgrey.live.continuous import ContinuousConductor
from midgrey.live.hub import Hub
from midgrey.live.views import words_of
from midgrey.progress import SILENT, Progress
from midgrey.study.current import open_study, settle
from midgrey.study.prepare import prepare
from midgrey.study.store import Store


@dataclass(frozen=True)
class Links:
    """The three ways in. Each holds its own token."""

    console: str
    stage: str
    handsets: tuple[str, ...]  # in seat order


def serve(
    study_path: str | PathLike[str],
    *,
    port: int | None = None,
    lan: bool = False,
    allow_commands: bool = False,
    progress: Progress = SILENT,
    on_ready: Callable[[Links], object] | None = None,
) -> None:
    """Prepare and plan a study if need be, then run its sessions until Ctrl-C.

    `port` 0 takes any free port, and None the first free one from 8710. Without `lan` only this machine can
    connect. `on_ready` is given the links once they can be opened. `allow_commands` is as for `prepare`.
    """
    study = open_study(Path(study_path))
    words_of(study)  # a mistake in the wording is named before the long work, as is a busy port
    with hosting.sole_server(study.folder), hosting.listen(port, lan=lan) as listener:
        manifest = prepare(study, allow_commands=allow_commands, progress=progress)
        with Store.open(study.folder) as store:
            plan = settle(study, store)
            for warning in plan.warnings:
                progress.warn(warning)
            port = listener.getsockname()[1]
            here = f"http://{hosting.LOOPBACK}:{port}"
            origin = f"http://{_address_for_phones(progress)}:{port}" if lan else here
            kind = ContinuousConductor if study.method.continuous else Conductor
            hub = Hub(kind(study, plan, manifest, store), here=here, origin=origin, lan=lan)
            if on_ready:
                handsets = tuple(origin + hub.keys.path("handset", s) for s in hub.conductor.roster.seats)
                on_ready(Links(here + hub.keys.path("console"), here + hub.keys.path("stage"), handsets))
            hosting.run(hub, listener)


def _address_for_phones(progress: Progress) -> str:
    addresses = hosting.lan_addresses()
    if not addresses:
        progress.warn("This machine is on no network, so phones cannot reach it. Join one and start again.")
    elif addresses[1:]:
        progress.note(f"Handset links use {addresses[0]}. This machine is also {', '.join(addresses[1:])}.")
    return next(iter(addresses), hosting.LOOPBACK)
