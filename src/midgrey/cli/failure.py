"""The `failure` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from midgrey.cli.output import Format, FormatOption, print_result, reporting
from midgrey.cli.vote_flags import VotesArgument, with_vote_flags

_IN_CSV = {"crossings": "transmission", "content": "content", "composite": "composite"}


@with_vote_flags
def failure(
    source: VotesArgument,
    votes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Votes to use in place of the study's own.")
    ] = None,
    survey: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The programmes' criticality, from `midgrey survey`.")
    ] = None,
    format: FormatOption = Format.TABLE,
    **options: Any,
) -> None:
    """Find the error ratios at which quality fails, and the share of programme time for which it does.

    Example: `midgrey failure emission-test --survey week.json`
    """
    from midgrey.api import failure as api

    with reporting() as progress:
        found = api.failure(source, votes=votes, survey=survey, progress=progress, **options)
    rows = ({"characteristic": name} | row for table, name in _IN_CSV.items() for row in found.summary(table))
    print_result(found, format, tables=found.tables(), rows=rows)
    if format is Format.TABLE:
        print("\n".join(found.notes()))
