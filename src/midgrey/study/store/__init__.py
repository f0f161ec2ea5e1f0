"""The SQLite store of a study's observers, votes, samples and showings."""

from midgrey.study.store.database import Store

__all__ = ["Store"]
