"""The command that writes test signals."""

from pathlib import Path
from typing import Annotated

import typer

from midgrey.cli.output import reporting, say

_NAMES = "pluge, contrast, sweep, greyscale, motion or safe-areas."
_SECONDS_HELP = "How long the video lasts. By default one frame, or 4 s of motion."
_LEVEL_HELP = "With greyscale: one level, from 0 to 100, as a window for a meter."


def pattern(
    name: Annotated[str, typer.Argument(metavar="NAME", help=_NAMES)],
    resolution: Annotated[str, typer.Option(metavar="WxH", help="The size, such as 1920x1080.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .y4m, lossless .mkv or .png file.")
    ],
    bits: Annotated[int, typer.Option(metavar="8|10", help="Bits in a sample.")] = 8,
    seconds: Annotated[float | None, typer.Option(help=_SECONDS_HELP)] = None,
    rate: Annotated[str, typer.Option(metavar="FPS", help="Frames a second, such as 50 or 59.94.")] = "25",
    level: Annotated[float | None, typer.Option(metavar="PERCENT", help=_LEVEL_HELP)] = None,
) -> None:
    """Write a test signal for setting up or measuring a display.

    Example: `midgrey pattern pluge --resolution 3840x2160 --bits 10 -o pluge.mkv`
    """
    from midgrey.api.patterns import pattern

    with reporting() as progress:
        file = pattern(
            name,
            output,
            resolution=resolution,
            bits=bits,
            seconds=seconds,
            rate=rate,
            level=level,
            progress=progress,
        )
    say(f"Wrote {file}.")
