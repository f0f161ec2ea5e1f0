"""The command that lays out a viewing room."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from midgrey.cli.output import Format, FormatOption, print_json, print_rows, reporting, say


def room(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="A study whose room to lay out.")
    ] = None,
    resolution: Annotated[str | None, typer.Option(metavar="WxH", help="The picture format.")] = None,
    aspect: Annotated[str | None, typer.Option(help="Its shape, such as 16:9. SD is 4:3 by default.")] = None,
    diagonal: Annotated[str | None, typer.Option(help="The picture's size, such as 55in or 140cm.")] = None,
    distance: Annotated[
        str | None, typer.Option(help="Such as 3H or 2.1m. By default the profile's, or the design distance.")
    ] = None,
    seats: Annotated[int | None, typer.Option(help="By default as many as fit.")] = None,
    profile: Annotated[str | None, typer.Option(help="Such as bt710 or uhdtv-8k.")] = None,
    display: Annotated[str | None, typer.Option(help="Which of the study's displays.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A floor plan: .svg, .pdf or .png.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Work out viewing distances, seats and the background's size, and draw a floor plan.

    Example: `midgrey room --resolution 1920x1080 --diagonal 55in --profile bt710 -o plan.svg`
    """
    from midgrey.api.room import lay_out_room
    from midgrey.room.words import facts, seat_rows

    with reporting() as progress:
        layout = lay_out_room(
            study,
            resolution=resolution,
            aspect=aspect,
            diagonal=diagonal,
            distance=distance,
            seats=seats,
            profile=profile,
            display=display,
            output=output,
            progress=progress,
        )
    if format is Format.JSON:
        print_json(layout.to_dict())
    elif format is Format.CSV:
        room_values = {key: value for key, value in asdict(layout).items() if not isinstance(value, tuple)}
        seat_values = (
            {f"seat_{key}".replace("seat_seat", "seat"): v for key, v in asdict(seat).items()}
            for seat in layout.seats
        )
        print_rows([seat | room_values for seat in seat_values], format)
    else:
        print_rows([{"Item": item, "Value": value} for item, value in facts(layout)], format)
        print_rows(seat_rows(layout), format)
    if output:
        say(f"Wrote {output}.")
