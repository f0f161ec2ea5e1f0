"""The command that surveys long recordings."""

from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from midgrey.cli.output import Format, FormatOption, OutputOption, print_json, print_rows, reporting, say

if TYPE_CHECKING:
    from midgrey.media.survey.result import Survey

SchedulerOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Work on the Dask cluster that has this scheduler."),
]
_PERCENTILES = (5, 50, 95, 99)


def survey(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings, or folders of them.")],
    output: OutputOption = Path("survey.json"),
    quantiser: Annotated[int, typer.Option(metavar="N", help="MPEG-2's quantiser, from 1 to 31.")] = 6,
    gop: Annotated[int, typer.Option(metavar="N", help="Frames from one I picture to the next.")] = 12,
    b_frames: Annotated[int, typer.Option(metavar="N", help="B pictures between anchors.")] = 2,
    jobs: Annotated[int | None, typer.Option(min=1, help="Chunks to measure at once.")] = None,
    scheduler: SchedulerOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Find how criticality is distributed over long recordings. A second run resumes the first.

    Example: `midgrey survey recordings -o survey.json`
    """
    from midgrey.api.surveying import survey
    from midgrey.media.measures.criticality import CriticalitySettings

    with reporting() as progress:
        result = survey(
            paths,
            output,
            quantiser=quantiser,
            gop=gop,
            b_frames=b_frames,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if format is Format.JSON:
        print_json(result.to_dict())
    elif format is Format.CSV:
        print_rows(_bin_rows(result), format)
    else:
        _print_summary(result, CriticalitySettings(**result.settings).describe())
    say(f"Wrote {output}.")


def _bin_rows(result: "Survey") -> list[dict[str, object]]:
    total, width = result.total_seconds, result.bin_width
    return [
        {
            "from": round(index * width, 9),
            "to": round((index + 1) * width, 9),
            "seconds": seconds,
            "share": round(seconds / total, 9),
            "cumulative": round(below / total, 9),
        }
        for index, (seconds, below) in enumerate(zip(result.seconds, accumulate(result.seconds), strict=True))
    ]


def _time(seconds: float) -> str:
    """
    >>> _time(468_061.7)
    '130:01:02'
    """
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _print_summary(result: "Survey", settings: str) -> None:
    from midgrey.units import format_rate

    formats = [
        {
            "size": f"{seen.width}x{seen.height}",
            "frames/s": format_rate(seen.rate),
            "scan": "interlaced" if seen.interlaced else "progressive",
            "frames": seen.frames,
            "time": _time(seen.seconds),
        }
        for seen in result.formats
    ]
    print_rows(formats, Format.TABLE, "Programme")
    points = {f"{percent} %": result.quantile(percent / 100) for percent in _PERCENTILES}
    row = {"time": _time(result.total_seconds), "mean": result.mean, **points}
    print_rows([row], Format.TABLE, f"Criticality in bits per pixel, with percentiles of time ({settings})")
