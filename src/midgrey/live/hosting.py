"""The server as a process: its claim on the study, its port and address, and its main loop."""

import asyncio
import ipaddress
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock
import psutil  # type: ignore[import-untyped, unused-ignore]
import uvicorn

from midgrey.errors import MidgreyError
from midgrey.live.hub import Hub
from midgrey.live.protocol import MAX_MESSAGE_BYTES
from midgrey.live.server import make_app

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8710, 8730)
LOCK_FILE = ".serve.lock"
_VIRTUAL_INTERFACES = (
    "docker",
    "br-",
    "veth",
    "virbr",
    "vmnet",
    "vmware",
    "vbox",
    "virtualbox",
    "utun",
    "tun",
)


@contextmanager
def sole_server(folder: Path) -> Iterator[None]:
    """Hold a study against other servers. The system lets go if the process dies."""
    lock = filelock.FileLock(folder / LOCK_FILE)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise MidgreyError(
            folder, "is already being served.", "Use that server's console, or stop it with Ctrl-C first."
        ) from None
    except OSError as error:
        raise MidgreyError(
            folder,
            f"cannot be written ({error.strerror}).",
            "Votes are kept there: allow writing, or copy it.",
        ) from error
    try:
        yield
    finally:
        lock.release()


def listen(port: int | None, *, lan: bool) -> socket.socket:
    """Listen on `port`; on any free one for 0; on the first free one of the usual ports for None."""
    if port is not None and not 0 <= port <= 65535:
        raise MidgreyError("--port", f"{port} is not a port.", "Give 1024 to 65535, or 0 for any free one.")
    for candidate in (*USUAL_PORTS, 0) if port is None else (port,):
        try:
            listener = socket.create_server(("0.0.0.0" if lan else LOOPBACK, candidate))
        except OSError as error:
            failure = error
        else:
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    reason = "is not open to this user" if isinstance(failure, PermissionError) else "is in use"
    raise MidgreyError(
        f"port {port}", f"{reason}.", "Give another with --port, or --port 0 for any free one."
    )


def lan_addresses() -> list[str]:
    """This machine's IPv4 addresses, the likeliest for a phone first. Read from its interfaces."""
    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (name.lower().startswith(_VIRTUAL_INTERFACES), ipaddress.IPv4Address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    found.sort(key=lambda item: (item[0], item[1].is_link_local, not item[1].is_private))
    return [str(address) for _, address in found if not address.is_loopback]


def run(hub: Hub, listener: socket.socket) -> None:
    """Serve until Ctrl-C."""
    config = uvicorn.Config(
        make_app(hub),
        lifespan="off",
        log_config=None,
        access_log=False,  # it would hold the tokens
        proxy_headers=False,
        server_header=False,
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_ping_interval=5,
        ws_ping_timeout=10,
        timeout_graceful_shutdown=2,
    )

    async def serve_and_keep_time() -> None:
        async with asyncio.TaskGroup() as tasks:
            clock = tasks.create_task(hub.keep_time())
            player = tasks.create_task(hub.play())
            await uvicorn.Server(config).serve([listener])
            clock.cancel()
            player.cancel()

    with suppress(KeyboardInterrupt):
        asyncio.run(serve_and_keep_time())
