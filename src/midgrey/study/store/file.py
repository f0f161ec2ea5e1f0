"""The store's SQLite file: its tables, and opening it without harm."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath

from midgrey.errors import MidgreyError
from midgrey.study.store.backups import BACKUPS, backup_path, backups_of, write_backup

STORE_FILE = "votes.sqlite"
VERSION = 2

_PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "fullfsync = ON",  # macOS's plain fsync leaves the data in the drive's cache
    "foreign_keys = ON",
    "secure_delete = ON",  # a replaced code must not linger in a free page
)
_FIRST_TABLES = {
    "setting": "name TEXT PRIMARY KEY, value TEXT NOT NULL",
    "observer": "place TEXT PRIMARY KEY, code TEXT NOT NULL, expert INTEGER, acuity TEXT, colour_vision TEXT",
    "seating": "session TEXT PRIMARY KEY, seats TEXT NOT NULL",
    "session": "name TEXT PRIMARY KEY, plan TEXT NOT NULL, headway TEXT NOT NULL",
    "ballot": """key TEXT PRIMARY KEY, session TEXT NOT NULL REFERENCES session, trial INTEGER NOT NULL,
        turn INTEGER NOT NULL, place TEXT NOT NULL, seat INTEGER NOT NULL,
        UNIQUE (session, turn, place, seat)""",
    # Rows are only ever added, so a changed vote keeps its history.
    "vote": """number INTEGER PRIMARY KEY, ballot TEXT NOT NULL REFERENCES ballot, id TEXT NOT NULL,
        marks TEXT NOT NULL, time TEXT NOT NULL, late INTEGER NOT NULL, UNIQUE (ballot, id)""",
    "showing": """number INTEGER PRIMARY KEY, session TEXT NOT NULL REFERENCES session,
        trial INTEGER NOT NULL, time TEXT NOT NULL, pictures TEXT NOT NULL, fault TEXT,
        turn INTEGER NOT NULL, take INTEGER""",
    "take": """number INTEGER PRIMARY KEY, session TEXT NOT NULL REFERENCES session, trial INTEGER NOT NULL,
        seats TEXT NOT NULL, clock TEXT NOT NULL, moments BLOB NOT NULL, whole INTEGER NOT NULL""",
    "trace": """take INTEGER NOT NULL REFERENCES take, place TEXT NOT NULL, seat INTEGER NOT NULL,
        marks BLOB NOT NULL, PRIMARY KEY (take, place)""",
    "withdrawal": "place TEXT",  # NULL if the place is free for someone else
}
# Format 2 only adds tables. A release that cannot see them would count observers who were left out.
_TABLES = _FIRST_TABLES | {
    "eye_test": """place TEXT PRIMARY KEY, acuity_chart TEXT, acuity_result TEXT, colour_chart TEXT,
        colour_result TEXT""",
    "exclusion": "place TEXT PRIMARY KEY, reason TEXT NOT NULL",
    "consent": "place TEXT PRIMARY KEY, given INTEGER NOT NULL, text TEXT NOT NULL, time TEXT NOT NULL",
    "answer": "place TEXT NOT NULL, name TEXT NOT NULL, answer TEXT NOT NULL, PRIMARY KEY (place, name)",
    "training": "place TEXT PRIMARY KEY",  # nothing adds to it now, but a store may have rows
    "note": "session TEXT NOT NULL, trial INTEGER NOT NULL, text TEXT NOT NULL, time TEXT NOT NULL",
    "link": "seat INTEGER PRIMARY KEY, renewals INTEGER NOT NULL",
}
_MAKE_WRITABLE = (
    "Check that the disk has room, the folder allows writing, and no other program holds the file."
)


class StoreWriteError(MidgreyError):
    """Nothing of the failed write was kept."""

    def __init__(self, path: Path, detail: object, remedy: str = _MAKE_WRITABLE) -> None:
        super().__init__(path, f"cannot be written ({detail}).", remedy)


def _uri(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so that of a Windows share goes in the path.

    >>> from pathlib import PureWindowsPath
    >>> _uri(PureWindowsPath("//archive/tests/a b")), _uri(PureWindowsPath("C:/a"))
    ('file:////archive/tests/a%20b', 'file:///C:/a')
    """
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


def files_of(path: Path) -> list[Path]:
    """The store's file and its logs, as far as they exist."""
    files = (path.with_name(path.name + suffix) for suffix in ("", "-wal", "-journal"))
    return [file for file in files if os.path.exists(file)]  # noqa: PTH110 - never raises


def snapshot(path: Path) -> sqlite3.Connection | None:
    """A read-only copy in memory, in today's format, or None if nothing was ever stored."""
    if copy := _checked_copy(path):
        _upgrade(copy)
        copy.execute("PRAGMA query_only = ON")
    return copy


def _checked_copy(path: Path) -> sqlite3.Connection | None:
    if not path.exists():
        return None
    # With no log beside it the file is whole and at rest; `immutable` keeps SQLite from making a log.
    at_rest = files_of(path) == [path]
    address = f"{_uri(path.absolute())}?mode=ro{'&immutable=1' if at_rest else ''}"
    copy = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    try:
        with closing(sqlite3.connect(address, uri=True)) as original:
            # Unlike the backup, a query gives up on a file that stays locked.
            original.execute("SELECT count(*) FROM sqlite_master").fetchall()
            original.backup(copy)
        if _check(copy, path):
            return copy
    except sqlite3.Error as error:
        copy.close()
        raise _unreadable(path, str(error)) from error
    except MidgreyError:
        copy.close()
        raise
    copy.close()
    return None


def connect(path: Path) -> sqlite3.Connection:
    """Open for writing. An older format is backed up, then upgraded. A commit returns once it is on disk."""
    if existing := _checked_copy(path):
        with closing(existing):
            if _version(existing) < VERSION:
                write_backup(existing, path, backup_path(path, f"before-format-{VERSION}"))
    try:
        database = sqlite3.connect(path, timeout=2, isolation_level=None, check_same_thread=False)
    except sqlite3.Error as error:
        raise StoreWriteError(path, error) from error
    try:
        for pragma in _PRAGMAS:
            database.execute(f"PRAGMA {pragma}")
        _upgrade(database)
    except sqlite3.Error as error:
        database.close()
        raise StoreWriteError(path, error) from error
    return database


def _upgrade(database: sqlite3.Connection) -> None:
    """In one transaction, so that a kill leaves the old format or the new, whole."""
    database.execute("BEGIN IMMEDIATE")
    for name, columns in _TABLES.items():
        database.execute(f"CREATE TABLE IF NOT EXISTS {name} ({columns})")
    database.execute(f"PRAGMA user_version = {VERSION}")
    database.execute("COMMIT")


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _check(database: sqlite3.Connection, path: Path) -> bool:
    """Refuse what this release must not touch. False for a database that is still blank."""
    version = _version(database)
    if version > VERSION:
        raise MidgreyError(
            path, "was written by a newer release of midgrey, and has been left as it is.", "Upgrade midgrey."
        )
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if not tables and not version:
        if backups_of(path):  # so it once held votes, as when a copy of the folder was cut short
            raise _unreadable(path, "it is empty")
        return False
    if version < 1 or not tables >= (_FIRST_TABLES if version == 1 else _TABLES).keys():
        raise _unreadable(path, "it lacks midgrey's tables")
    (verdict,) = database.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise _unreadable(path, " ".join(verdict.split()))
    return True


def _unreadable(path: Path, detail: str) -> MidgreyError:
    names = ", ".join(backup.name for backup in backups_of(path)[:3])
    restore = (
        f"copy a backup into its place. The latest in {BACKUPS}/, newest first: {names}. Or " if names else ""
    )
    return MidgreyError(
        path,
        f"is damaged or cannot be read ({detail}), and has been left as it is.",
        f"Move it and any {path.name}-wal and -shm to another folder, then {restore}try sqlite3's .recover.",
    )
