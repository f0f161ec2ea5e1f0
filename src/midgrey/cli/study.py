"""Commands that set a study up."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from midgrey.cli import serve as serving
from midgrey.cli.output import Format, FormatOption, StudyArgument, print_json, print_rows, reporting, say
from midgrey.cli.surveying import SchedulerOption


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to build it.")] = Path(
        "midgrey-demo"
    ),
    serve: Annotated[bool, typer.Option(help="Let you take the test afterwards.")] = True,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="The port to serve on.")] = None,
) -> None:
    """Build a small study and a report from a simulated panel, then take the test yourself.

    Example: `midgrey demo`
    """
    from midgrey.api.demo import demo

    with reporting() as progress:
        report = demo(folder, progress=progress)
    say(f"Report from a simulated panel: {report.absolute().as_uri()}")
    if serve:
        serving.serve(folder, port=port)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder.")],
    clips: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CLIP]...", help="Sources and any encodes of them, or folders."),
    ] = None,
    method: Annotated[str | None, typer.Option(help="The method, such as dsis, dscqs or acr.")] = None,
    profile: Annotated[
        str | None, typer.Option(help="Write the keys that a profile, such as bt710, asks for.")
    ] = None,
) -> None:
    """Probe source clips and write a commented study file.

    Example: `midgrey init hevc-test clips/sparks.mp4 clips/meridian.mp4`
    """
    from midgrey.api.studies import init

    with reporting() as progress:
        file = init(folder, clips or (), method=method, profile=profile, progress=progress)
    edit, then = ("Fill in its keys", "check") if profile else ("Read it over", "prepare")
    say(f'Wrote {file}. {edit}, then run: midgrey {then} "{folder}"')


def prepare(
    study: StudyArgument,
    player: Annotated[
        Literal["browser", "mpv", "cues"] | None,
        typer.Option(help="Make the files for this player. By default the study's."),
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Stimuli to make at once.")] = None,
    scheduler: SchedulerOption = None,
    allow_commands: serving.AllowCommands = False,
    ignore_disk: Annotated[
        bool, typer.Option("--ignore-disk", help="Go on though the disk seems too small.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Make every stimulus, and hold it against its reference. A second run redoes only what changed.

    Example: `midgrey prepare hevc-test`
    """
    from dataclasses import asdict

    from midgrey.api.studies import prepare

    with reporting() as progress:
        stimuli = prepare(
            study,
            player=player,
            ignore_disk=ignore_disk,
            jobs=jobs,
            scheduler=scheduler,
            allow_commands=allow_commands,
            progress=progress,
        ).stimuli
    if format is Format.JSON:
        print_json({"stimuli": [asdict(stimulus) for stimulus in stimuli]})
        return
    rows = [
        {
            "source": s.source,
            "condition": s.condition,
            "size": f"{s.width}x{s.height}",
            "frames": s.frames,
            "rate": s.rate,
            "kbit/s": s.bitrate and round(s.bitrate / 1000),
            "PSNR": s.psnr and round(s.psnr, 3),
            "doubts": len(s.doubts),
        }
        for s in stimuli
    ]
    print_rows(rows, format)


def plan(
    study: StudyArgument,
    trials: Annotated[bool, typer.Option("--trials", help="List every trial in the table.")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Make and show the sessions.

    Example: `midgrey plan hevc-test --trials`
    """
    from midgrey.api.studies import plan

    with reporting() as progress:
        made = plan(study, progress=progress)
    if format is Format.JSON:
        print_json(made.to_dict())
    else:
        print_rows(made.trial_rows() if trials or format is Format.CSV else made.session_rows(), format)
