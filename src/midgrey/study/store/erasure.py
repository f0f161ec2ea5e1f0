"""Erasing an observer from the store's file, its log and its backups."""

import json
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from midgrey.errors import MidgreyError
from midgrey.study.store.backups import backups_of, remove_unfinished

_BY_PLACE = ("ballot", "trace", "observer", "eye_test", "exclusion", "consent", "answer", "training")
_FREE_TEXT = {"note": "text", "exclusion": "reason"}  # where the operator may have named anyone
# A backup has a rollback journal. Unless its removal is synced too, a power cut could undo the erasure.
_DURABLE = ("synchronous = EXTRA", "fullfsync = ON")


def erase(database: sqlite3.Connection, store: Path, place: str) -> None:
    """Backups come first: if one fails, the store still knows the observer, and this can be run again."""
    try:
        remove_unfinished(store)
    except OSError as error:
        raise MidgreyError(
            error.filename,
            f"is an unfinished backup that cannot be deleted ({error.strerror}).",
            "Delete it, or allow writing. Then withdraw the observer again.",
        ) from error
    for path in backups_of(store):
        try:
            with closing(sqlite3.connect(path, timeout=2, isolation_level=None)) as backup:
                for pragma in _DURABLE:
                    backup.execute(f"PRAGMA {pragma}")
                _erase(backup, place)
        except sqlite3.Error as error:
            raise MidgreyError(
                path,
                f"is a backup from which the observer cannot be erased ({error}).",
                "Delete it, or make room on the disk and allow writing. Then withdraw them again.",
            ) from error
    try:
        _erase(database, place)
    except sqlite3.Error as error:
        raise MidgreyError(
            store,
            f"may still hold the observer's data ({error}).",
            f"Make room on the disk, and close programs that have it open. Then withdraw {place} again.",
        ) from error


def _strike_out(database: sqlite3.Connection, table: str, names: list[str]) -> None:
    named = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)", re.IGNORECASE)
    column = _FREE_TEXT[table]
    for row, text in database.execute(f"SELECT rowid, {column} FROM {table}").fetchall():
        if named.search(text):
            struck = named.sub("[withdrawn]", text)
            database.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (struck, row))


def _erase(database: sqlite3.Connection, place: str) -> None:
    database.execute("PRAGMA secure_delete = ON")
    try:
        database.execute("BEGIN IMMEDIATE")
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}  # fewer in format 1
        codes = [code for (code,) in database.execute("SELECT code FROM observer WHERE place = ?", (place,))]
        for table in tables & _FREE_TEXT.keys():
            _strike_out(database, table, [*codes, place])
        database.execute(
            "DELETE FROM vote WHERE ballot IN (SELECT key FROM ballot WHERE place = ?)", (place,)
        )
        erased = sum(
            database.execute(f"DELETE FROM {table} WHERE place = ?", (place,)).rowcount
            for table in _BY_PLACE
            if table in tables
        )
        for table in ("seating", "take"):
            for row, text in database.execute(f"SELECT rowid, seats FROM {table}").fetchall():
                seats = json.loads(text)
                if seats.pop(place, None) is not None:
                    database.execute(
                        f"UPDATE {table} SET seats = ? WHERE rowid = ?", (json.dumps(seats), row)
                    )
        if erased:
            # Nobody can take over a place part-way; one whose group has not begun is free again.
            plans = database.execute("SELECT name, plan FROM session").fetchall()
            begun = {name: own for name, plan in plans if place in (own := json.loads(plan))["observers"]}
            for name, own in begun.items():
                if own["trials"][0].get("letter"):  # what they chose to play, and when, is theirs too
                    database.execute("DELETE FROM showing WHERE session = ?", (name,))
                if own["observers"] == [place] and "note" in tables:  # its notes can be about nobody else
                    database.execute("DELETE FROM note WHERE session = ?", (name,))
            database.execute("INSERT INTO withdrawal VALUES (?)", (place if begun else None,))
        database.execute("COMMIT")
    finally:
        with suppress(sqlite3.Error):
            database.rollback()
    database.execute("VACUUM")  # rows that moved between pages may have left copies
    (busy, *_) = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    if busy:
        raise sqlite3.OperationalError("another program is reading it")
