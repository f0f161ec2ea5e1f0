"""What a guess hands back, and the reading that says it all."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from midgrey.votes.applying.columns import Table, spans
from midgrey.votes.grid import ROW
from midgrey.votes.options import FILE, Reading

Parts = dict[str, tuple[str, ...]]  # the letters of the columns that play each role


class Guess(NamedTuple):
    table: Table  # without the rows that do not count
    parts: Parts
    reading: Reading
    votes: Sequence[str] = ()  # the columns, in a table with several votes a row

    def spelt_out(self, whole: Table) -> Reading:
        """The exact reading that gives this from the table as its header cuts it."""
        table = self.table

        def spell(column: str) -> str:
            if column in table.made:
                return "+".join(map(spell, table.made[column]))
            return FILE if table.names.get(column) == FILE else whole.spelling(column)

        rules, counted = table.rules, whole.with_file_name().passing(*table.rules).body[ROW]
        if len(counted) > len(table.body):
            left = counted.filter(~counted.is_in(table.body[ROW].implode())).to_list()
            rules += ("!" + ",".join(spans(left)),)
        return replace(
            self.reading,
            header=table.header,
            rows=rules,
            columns={role: "+".join(map(spell, columns)) for role, columns in self.parts.items()},
            vote_columns=tuple(whole.ranges(self.votes)),
            fill=tuple(dict.fromkeys(spell(column) for column in table.filled if column not in table.made)),
            exact=True,
        )
