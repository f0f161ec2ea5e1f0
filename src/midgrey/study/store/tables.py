"""What every part of the store shares: one connection, and its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from midgrey.study.store.file import StoreWriteError, files_of


class Tables:
    """Every method that writes has committed when it returns, unless it is called inside `transaction`."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database = database
        self.path, self._files = path, files_of(path)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Keep all of the block's writes, or none and raise StoreWriteError."""
        if self._database.in_transaction:
            yield
            return
        try:
            self._database.execute("BEGIN IMMEDIATE")
            yield
            self._require_files()
            self._database.execute("COMMIT")
        except sqlite3.Error as error:
            raise StoreWriteError(self.path, error) from error
        finally:
            with suppress(sqlite3.Error):
                self._database.rollback()

    def _require_files(self) -> None:
        """SQLite goes on committing to a deleted file, and all of that is lost when it is closed."""
        present = files_of(self.path)
        if gone := [file.name for file in self._files if file not in present]:
            raise StoreWriteError(
                self.path,
                f"{gone[0]} was moved or deleted while in use",
                "Move it back, or stop the server with Ctrl-C and serve the study again.",
            )

    def _write(self, statement: str, *values: object) -> None:
        with self.transaction():
            self._database.execute(statement, values)

    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def _setting(self, name: str) -> str | None:
        return next(
            (value for (value,) in self._rows("SELECT value FROM setting WHERE name = ?", name)), None
        )
