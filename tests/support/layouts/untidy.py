"""Sheets that were kept by hand, where names mislead and much is written around the votes."""

from dataclasses import replace
from statistics import fmean, stdev

from support.layouts.panel import PEOPLE, Panel, letter, roles, saved

INITIALS = ["Max", "SD", "N", "CI", "SE", "MW", "Min"]
FORMATS = ["UHD", "FHD", "HD", "SD", "CIF", "QCIF"]
SUMS = {
    "Mean": fmean,
    "Keskiarvo": fmean,
    "Average": fmean,
    "SD": stdev,
    "Std. dev.": stdev,
    "CI": lambda votes: 1.96 * stdev(votes) / len(votes) ** 0.5,
    "Sum": sum,
    "N": len,
    "Min": min,
    "Max": max,
}
# From the stimulus and its number.
BEFORE = {
    "No.": lambda shown, number: number + 1,
    "motion": lambda shown, number: ("slow", "average", "fast")[number % 3],
    "format": lambda shown, number: ("HD", "SD")[number % 2],
    "size_kB": lambda shown, number: round(900 + 9000 * shown.quality),
}
AFTER = {
    "PSNR_Y": lambda shown, number: round(25.3 + 19 * shown.quality, 2),
    "lpips": lambda shown, number: round(0.5 - 0.4 * shown.quality, 3),
    "remark": lambda shown, number: "shown again" * (number == 1),
}


def _sum(name, votes):
    return round(SUMS[name](votes), 2)


def _panel(random):
    panel = Panel(random)
    if panel.has("named people", 0.5):
        panel.observers = PEOPLE[: len(panel.observers)]
        if panel.has("initials", 0.4):
            panel.observers[random.randrange(len(panel.observers))] = name = random.choice(INITIALS)
            panel.traits.append(name)
        panel.bias = dict(zip(panel.observers, panel.bias.values(), strict=True))
    if panel.has("formats", 0.1):
        panel.stimuli = [
            shown._replace(source=name, condition=name, name=name, quality=0.9 - 0.15 * n)
            for n, (name, shown) in enumerate(zip(FORMATS, panel.stimuli, strict=False))
        ]
    cells = [[panel.vote(who, shown.quality) for who in panel.observers] for shown in panel.stimuli]
    votes = [
        (who, shown[:2], vote)
        for shown, row in zip(panel.stimuli, cells, strict=True)
        for who, vote in zip(panel.observers, row, strict=True)
    ]
    return panel, cells, votes


def _footers(panel, left, cells):
    """What is written below `cells`, which have `left` columns beside them."""
    rows = [[]] * panel.has("space over footer", 0.4)
    for name in panel.some(SUMS, 3 * panel.has("footers", 0.6)):
        label = "" if SUMS[name] is fmean and panel.has("unlabelled footer", 0.2) else name
        rows.append([label, *[""] * (left - 1), *(_sum(name, line) for line in zip(*cells, strict=True))])
    rows += [[], ["Typed in from the paper forms"]] * panel.has("prose", 0.15)
    return rows + [[], ["source", "MOS"], ["pond", 3.21], ["mill", 2.87]] * panel.has("table below", 0.08)


def _saved(panel, folder, rows, flags, counted, votes):
    """`counted` are the rows of votes, which are among `rows`."""
    numbers = [str(at) for at, row in enumerate(rows, 1) if any(row is own for own in counted)]
    width = max(map(len, rows))
    path = saved(panel, folder, [row + [""] * (width - len(row)) for row in rows])
    return panel.layout([path], [*flags, panel.scale, f"--rows={','.join(numbers)}"], votes)


def untidy(random, folder):
    """A row for each stimulus."""
    panel, cells, votes = _panel(random)
    before, after, sums = panel.some(BEFORE, 2), panel.some(AFTER, 2), panel.some(SUMS, 3)
    sums = [name for name in sums if name not in panel.observers]
    parted = "formats" not in panel.traits and panel.has("factors", 0.25)
    named = ["SRC", "HRC"] if parted else [random.choice(["clip", "Video", "PVS", "Kuva"])]
    left, count, merged = [*named, *before], len(panel.observers), parted and panel.has("merged", 0.4)
    header = [*left, *panel.observers, *sums, *after]
    rows = [["Viewing test", "", "Room 2"], []] * panel.has("title", 0.15)
    rows += [[*[""] * len(left), "Observers"]] * panel.has("heading", 0.15) + [header]
    flags = [f"--header={len(rows)}", "--layout=wide", *roles(stimulus="@A" + "+@B" * parted)]
    flags += ["--fill=@A"] * merged
    flags.append(f"--vote-columns=@{letter(len(left))}:@{letter(len(left) + count - 1)}")
    if panel.has("facts on top", 0.15):
        rows.append(["Age", *[""] * (len(left) - 1), *(random.randint(19, 64) for _ in range(count))])
        rows.append(["Gender", *[""] * (len(left) - 1), *(random.choice("FM") for _ in range(count))])
    between = random.choice([None] * 7 + ["header again", "subtotals", "sections"])
    between = between if "formats" not in panel.traits else None
    panel.traits.append(str(between))
    counted, size = [], len(panel.conditions)
    for number, (shown, row) in enumerate(zip(panel.stimuli, cells, strict=True)):
        rows += [header] * (between == "header again" and number == size)
        rows += [[f"Scene: {shown.source}"]] * (between == "sections" and not number % size)
        label = (
            ["" if merged and number % size else shown.source, shown.condition] if parted else [shown.name]
        )
        counted.append([*label, *(BEFORE[name](shown, number) for name in before), *row])
        counted[-1] += [_sum(name, row) for name in sums] + [AFTER[name](shown, number) for name in after]
        rows.append(counted[-1])
        if between == "subtotals" and not (number + 1) % size:
            means = (_sum("Mean", line) for line in zip(*cells[number + 1 - size : number + 1], strict=True))
            label = [label[0], "Mean"] if parted else [f"{shown.source} Average"]
            rows.append([*label, *[""] * len(before), *means])
    layout = _saved(panel, folder, rows + _footers(panel, len(left), cells), flags, counted, votes)
    # Beside a source and a condition, a column of numbers that differ in every row names the stimuli.
    return replace(layout, named=not parted or not {"No.", "size_kB"} & set(before))


def untidy_transposed(random, folder):
    """A row for each observer."""
    panel, cells, votes = _panel(random)
    names, lines = [shown.name for shown in panel.stimuli], list(zip(*cells, strict=True))
    asked = ["How often do you watch video?"] * panel.has("question", 0.2) * ("formats" not in panel.traits)
    sums = [name for name in panel.some(SUMS, 2) if name not in names]
    counted = [
        [who, *line, *(_sum(name, line) for name in sums), *(random.randint(1, 5) for _ in asked)]
        for who, line in zip(panel.observers, lines, strict=True)
    ]
    rows = [[random.choice(["Subject", "Name", "observer"]), *names, *sums, *asked], *counted]
    flags = ["--layout=transposed", f"--vote-columns=@B:@{letter(len(names))}", *roles(observer="@A")]
    return _saved(panel, folder, rows + _footers(panel, 1, lines), flags, counted, votes)
