"""The command that withdraws an observer."""

from typing import Annotated

import typer

from midgrey.cli.output import StudyArgument, say
from midgrey.errors import MidgreyError


def withdraw(
    study: StudyArgument,
    observer: Annotated[str, typer.Argument(metavar="OBSERVER", help="Their code, or their place.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Erase an observer's votes, code and eyesight for good, from the store and its backups.

    Example: `midgrey withdraw hevc-test P07`
    """
    from midgrey.api.withdrawal import withdraw

    def ask(question: str) -> bool:
        try:
            return typer.confirm(question, err=True)
        except typer.Abort:
            raise MidgreyError(study, "nothing was erased.", "Answer y, or give --yes.") from None

    if withdraw(study, observer, confirm=None if yes else ask):
        say("Erased. Earlier exports, reports, score sheets and your own copies are yours to remove.")
    else:
        say("Nothing was erased.")
