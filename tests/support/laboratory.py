"""A laboratory's folder, with the clips, studies and files that the manual and `--help` speak of.

Every vote here is made up.
"""

import csv
import math
import random
import re
import shutil
import subprocess
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook
from support.clips import moving_planes, write_coded, write_raw
from support.manual import ROOT
from support.recordings import record

import midgrey
from midgrey.study.current import open_study
from midgrey.study.paper.book import write_book
from midgrey.study.paper.sheets import sheets_of

CLIPS = ("sparks", "meridian", "harbour", "news", "drama")
RATES = (10, 20, 40)  # kbit/s
RATIOS = ("1e-5", "1e-4", "1e-3")
# The grade that each condition deserves. HEVC is half a grade ahead.
TRUTH = {"reference": 5}
TRUTH |= {f"h264-{rate}k": math.log2(rate / 2.5) for rate in RATES}
TRUTH |= {f"hevc-{rate}k": math.log2(rate / 2.5) + 0.5 for rate in RATES}
TRUTH |= dict(zip(("clear", *(f"errors-{ratio}" for ratio in RATIOS)), (4.8, 4.4, 3, 1.4), strict=True))


def grade(condition, chance):
    return min(5, max(1, round(chance.gauss(TRUTH.get(condition, 3), 0.4))))


def type_marks(study, workbook):
    """Fill in the spreadsheet that `sheets` writes, as a typist would from a whole panel's sheets."""
    rows = CalamineWorkbook.from_path(workbook).get_sheet_by_index(0).to_python()
    sheets = {f"{o}-{s.name}": s.trials for s in midgrey.plan(study).sessions for o in s.observers}
    chance = random.Random(1)
    with xlsxwriter.Workbook(workbook) as book:
        page = book.add_worksheet()
        for number, row in enumerate(rows):
            if trials := sheets.get(row[0]):
                row[2:] = [f"P{row[0][1:3]}", *(grade(trial.condition, chance) for trial in trials)]
            page.write_row(number, 0, row)


def typed_sheets(study, workbook):
    opened = open_study(Path(study))
    write_book(opened, sheets_of(opened, midgrey.plan(study), None), workbook)
    type_marks(study, workbook)
    return workbook


def vote_on_paper(study):
    """Stands in for the sessions, which need a panel."""
    assert midgrey.import_marks(study, typed_sheets(study, Path(study) / "marks.xlsx")).stored


def _study(folder, conditions, sources):
    folder.mkdir()
    text = "method = 'dsis'\n[panel]\nobservers = 8\nseats = 4\n[plan]\ndummies = 0\ntraining = 0\n"
    text += "[timing]\ngrey = 0.05\nvote = 0.05\n"
    for seed, name in enumerate(CLIPS[:sources]):
        write_coded(folder / f"{name}.mp4", moving_planes(6, 64, 64, seed=seed))
        text += f"[[source]]\nname = '{name}'\nfile = '{name}.mp4'\n"
    text += "".join(f"[[condition]]\nname = '{name}'\nsteps = [{steps}]\n" for name, steps in conditions)
    (folder / "study.toml").write_text(text, "utf-8")
    midgrey.prepare(folder, jobs=1)
    return folder


def _table(path, header, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


def _ratings(folder):
    """Files as they come from other laboratories."""
    chance, people = random.Random(2), [f"user{number}" for number in range(1, 9)]
    ladder = [(s, codec, rate) for s in CLIPS[:2] for codec in ("h264", "hevc") for rate in RATES]
    wide = [[f"{s}_{c}_{r}.mp4", *(grade(f"{c}-{r}k", chance) for _ in people)] for s, c, r in ladder]
    _table(folder / "test_1_per_user.csv", " ".join(["video_name", *people]), wide)
    shutil.copy(folder / "test_1_per_user.csv", folder / "pilot.csv")
    described = ([f"{s}_{c}_{r}.mp4", s, c, r] for s, c, r in ladder)
    _table(folder / "test_1_metadata.csv", "video_name source codec bitrate", described)
    measured = ([f"{s}_{c}_{r}.mp4", 20 + 4 * at] for at, (s, c, r) in enumerate(ladder))
    _table(folder / "test_1_objective_scores.csv", "video_name vmaf", measured)
    for name in ("day2.xlsx", "votes.xlsx", "theirs.xls"):  # a file's kind is told by its content
        with xlsxwriter.Workbook(folder / name) as book:
            page = book.add_worksheet("Raw")
            for number, row in enumerate([["video_name", *people], *wide]):
                page.write_row(number, 0, row)
    long = (
        [person, ("north", "south")[number % 2], s, f"{c}-{r}k", grade(f"{c}-{r}k", chance)]
        for number, person in enumerate(people)
        for s, c, r in ladder
    )
    _table(folder / "votes.csv", "observer laboratory source condition score", long)
    swept = ([p, "news", f"errors-{r}", r, grade(f"errors-{r}", chance)] for p in people for r in RATIOS)
    _table(folder / "other-lab.csv", "observer source condition error_ratio score", swept)
    for name in ("paris.csv", "berlin.csv"):
        again = ([f"{s}_{c}_{r}.mp4", *(grade(f"{c}-{r}k", chance) for _ in people)] for s, c, r in ladder)
        _table(folder / name, " ".join(["video_name", *people]), again)
    for name in ("paris.csv", "berlin.csv"):
        own = ([p, s, f"{c}-{r}k", grade(f"{c}-{r}k", chance)] for p in people for s, c, r in ladder)
        _table(folder / name, "observer source condition score", own)


def _pairs_and_traces(folder):
    chance, people = random.Random(3), range(1, 7)
    pairs = (
        [person, source, f"c{a}", f"c{b}", int(chance.gauss(a - b, 1.5) > 0)]
        for person in people
        for source in CLIPS[:2]
        for a in range(4)
        for b in range(a)
    )
    _table(folder / "trials.csv", "observer source condition_1 condition_2 selection", pairs)
    samples = (
        [person, clip, tick / 2, round(30 + 8 * rank + tick + chance.gauss(0, 3))]
        for person in people
        for rank, clip in enumerate(CLIPS)
        for tick in range(24)
    )
    _table(folder / "traces.csv", "observer stimulus time score", samples)
    _table(folder / "overall.csv", "stimulus rating", ([clip, 45 + 8 * n] for n, clip in enumerate(CLIPS)))


def _pictures(folder):
    for name in ("clips", "recordings"):
        (folder / name).mkdir()
    for seed, name in enumerate(CLIPS):
        write_coded(folder / "clips" / f"{name}.mp4", moving_planes(3, 64, 64, seed=seed))
    write_raw(folder / "clip.yuv", moving_planes(2, 1920, 1080, down=1, depth=10))
    record(folder / "recordings" / "monday.ts", 50, height=64)
    midgrey.survey([folder / "recordings"], folder / "week.json", jobs=1)


def _encodes(folder):
    for name in ("sources", "encodes"):
        (folder / name).mkdir()
    for seed, name in enumerate(CLIPS[:2]):
        frames = moving_planes(6, 64, 64, seed=seed)
        write_coded(folder / "sources" / f"{name}.mp4", frames)
        for lead, codec in enumerate(("old", "new")):
            for rate in RATES:
                path = folder / "encodes" / f"{name}_{codec}_{10 * rate}k.mp4"
                write_coded(path, frames, qp=str(50 - rate // 2 - 2 * lead))


def _studies(folder):
    ladder = [
        (f"{codec}-{rate}k", f"{{ encode = '{codec}', bitrate = '{rate}k' }}")
        for codec in ("h264", "hevc")
        for rate in RATES
    ]
    _study(folder / "not-yet-voted", ladder, 2)
    typed_sheets(folder / "not-yet-voted", folder / "sheets.xlsx")
    vote_on_paper(shutil.copytree(folder / "not-yet-voted", folder / "hevc-test"))

    coded = "{ encode = 'mpeg2', bitrate = '400k' }"
    sweep = [(f"errors-{ratio}", f"{coded}, {{ bit_errors = {ratio} }}") for ratio in RATIOS]
    vote_on_paper(_study(folder / "emission-test", [("clear", coded), *sweep], 3))
    midgrey.simulate(folder / "emission-test", folder / "simulated.csv")
    shutil.copytree(ROOT / "tests/release/fixtures/format-1/sliders", folder / "sliders")

    # What the manual's `cp -r examples/hdtv my-test` gives, on a few tiny frames.
    text = (ROOT / "examples/hdtv/study.toml").read_text("utf-8")
    text = re.sub(r'size = "\w+", seconds = \d+', 'size = "96x72", seconds = 0.12', text)
    (folder / "my-test").mkdir()
    (folder / "my-test" / "study.toml").write_text(text, "utf-8")


def _certificate(folder):
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 "
    command += "-keyout key.pem -out fullchain.pem -subj /CN=lab.example.org"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def stock(folder):
    for fill in (_ratings, _pairs_and_traces, _pictures, _encodes, _studies, _certificate):
        fill(folder)
    return folder
