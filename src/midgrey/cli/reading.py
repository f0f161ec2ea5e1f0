"""The flags of every command that reads a file of votes. Their values go to `ReadOptions.parse`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from midgrey.standards.methods import METHOD_NAMES
from midgrey.votes.options import ROLES


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Reading a file of votes")


MethodOption = Annotated[
    str | None, _flag("--method", "NAME", f"The method, if the file names none: {', '.join(METHOD_NAMES)}.")
]
ColumnOption = Annotated[
    list[str] | None, _flag("--column", "ROLE=NAME", f"Say what a column holds. Roles: {', '.join(ROLES)}.")
]
SheetOption = Annotated[
    str | None, _flag("--sheet", "NAME", "The sheet of a workbook, or the table of a database.")
]
MissingOption = Annotated[
    list[str] | None, _flag("--missing", "VALUE", "A value that stands for no vote, such as -1 or 99.")
]
ScaleOption = Annotated[str | None, _flag("--scale", "MIN:MAX", "The ends of the scale, such as 0:10.")]
LayoutOption = Annotated[
    str | None,
    _flag(
        "--layout",
        "NAME",
        "What a row holds: long (a vote), wide (a stimulus), transposed (an observer), "
        "or matrix (a stimulus, with no labels).",
    ),
]
MetadataOption = Annotated[
    Path | None,
    _flag("--metadata", "FILE", "A table of each stimulus's source, condition, codec, bit rate and so on."),
]
