"""Copies of the store, each whole or absent."""

import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.files import PARTIAL_PREFIX, whole_file

BACKUPS = "backups"  # the folder, beside the store
KEPT = 10


def backups_of(store: Path) -> list[Path]:
    """The newest first."""
    return sorted((store.parent / BACKUPS).glob("votes-[0-9]*Z-session-*.sqlite"), reverse=True)


def backup_path(store: Path, session: str) -> Path:
    return store.parent / BACKUPS / f"votes-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-session-{session}.sqlite"


def remove_unfinished(store: Path) -> None:
    """What a process that was killed while copying left behind."""
    for path in (store.parent / BACKUPS).glob(f"{PARTIAL_PREFIX}*"):
        path.unlink()


def write_backup(database: sqlite3.Connection, store: Path, target: Path) -> None:
    """Older copies go only once the new one is on disk."""
    try:
        with whole_file(target) as partial:
            remove_unfinished(store)
            with closing(sqlite3.connect(partial)) as copy:
                database.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")  # so that it stays one file when opened
    except sqlite3.Error as error:
        raise MidgreyError(target, f"cannot be written ({error}).", "Make room on the disk.") from error
    for old in [path for path in backups_of(store) if path != target][KEPT - 1 :]:
        with suppress(OSError):
            old.unlink()
