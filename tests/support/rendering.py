"""Small studies to render, and their files read back."""

import csv

import av
import numpy as np
from support.clips import moving_planes, write_y4m


def supplied_study(
    folder, *, method="dsis", rates=(25, 25), tag="420mpeg2", top="", plan="training = 0", **shape
):
    """Each source and its one condition are files of known samples. Gives them by source and condition."""
    pictures, sources = {}, ""
    for number, (name, rate) in enumerate(zip(("harbour", "meadow", "warm"), rates, strict=False)):
        for condition, seed in (("reference", 0), ("vendor", 10)):
            pictures[name, condition] = frames = moving_planes(seed=number + seed, **{"frames": 5} | shape)
            ratio = rate if ":" in str(rate) else f"{rate}:1"
            write_y4m(folder / f"{name}-{condition}.y4m", frames, f"F{ratio} Ip A1:1 C{tag}")
        sources += f"[[source]]\nname = '{name}'\nfile = '{name}-reference.y4m'\nmatrix = 'bt709'\n"
        sources += "training = true\n" * (name == "warm")
    both = "[[condition]]\nname = 'reference'\n" * (method == "pair")
    (folder / "study.toml").write_text(
        f"method = '{method}'\nseed = 1\n{top}\n[panel]\nobservers = 2\nseats = 2\n"
        f"[plan]\ndummies = 0\n{plan}\n"
        f"[timing]\ngrey = 0.12\nvote = 0.4\n{sources}{both}"
        "[[condition]]\nname = 'vendor'\nfiles = '{source}-vendor.y4m'\n",
        "utf-8",
    )
    return pictures


def edit(folder, old, new):
    path = folder / "study.toml"
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def frames_of(path):
    """Each frame's planes, and each frame's time."""
    frames, times = [], []
    with av.open(str(path)) as file:
        for frame in file.decode(video=0):
            kind = "u1" if frame.format.components[0].bits == 8 else "<u2"
            frames.append([np.frombuffer(p, kind).reshape(p.height, -1)[:, : p.width] for p in frame.planes])
            times.append(frame.time)
    return frames, times


def cue_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [row | {"span": slice(int(row["frame"]), int(row["frame"]) + int(row["frames"]))} for row in rows]
