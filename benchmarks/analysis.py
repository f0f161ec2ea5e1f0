"""The bias and inconsistency model on a million simulated votes, beside sureal, and on ten times as many.

    python benchmarks/analysis.py [--sureal-python PYTHON | --no-sureal]

sureal is installed from PyPI into a temporary environment, unless `--sureal-python` names an interpreter
that has it. It needs about 7 GB. Ratios are given for wall time and for processor time. Needs Linux or macOS.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import astuple, dataclass
from pathlib import Path

STIMULI, OBSERVERS, VOTES_EACH = 10_000, 5_000, 100
RUNS = 3  # of each, of which the median counts

# Each step has a process of its own, so that this one stays small and adds nothing to their peak memory.
WRITE = """
import sys
import numpy as np, polars as pl
stimuli, observers, each = map(int, sys.argv[2:])
random = np.random.default_rng(1)
stimulus = np.repeat(np.arange(stimuli), each)
observer = np.concatenate([random.choice(observers, each, replace=False) for _ in range(stimuli)])
marks = random.uniform(1, 5, stimuli)[stimulus] + random.normal(0, 0.3, observers)[observer]
marks += random.normal(size=len(marks)) * random.uniform(0.4, 1, observers)[observer]
frame = pl.DataFrame({"o": observer, "s": stimulus, "score": marks.round().clip(1, 5).astype(int)})
frame = frame.select(observer=pl.format("o{}", "o"), stimulus=pl.format("clip{}", "s"), score="score")
frame.sample(fraction=1, shuffle=True, seed=1).write_csv(sys.argv[1])
"""
TIMED = """
wall, cpu = time.perf_counter(), time.process_time()
scores = fit()
found = {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
print("\\n" + json.dumps(found | {"scores": dict(zip(names, map(float, scores)))}))
"""
OUR_FIT = """
import json, sys, time
from midgrey.analysis.groups import split
from midgrey.analysis.models import fit_bias
from midgrey.api.loading import load
(group,) = split(load(sys.argv[1]).votes, None)
names, fit = group.stimuli, lambda: fit_bias(group.marks).stimuli.score
"""
THEIR_FIT = """
import csv, json, sys, time, types
from sureal.dataset_reader import RawDatasetReader
from sureal.subjective_model import SubjectMLEModelProjectionSolver2
names = {}
with open(sys.argv[1], encoding="utf-8") as file:
    for row in csv.DictReader(file):
        names.setdefault(row["stimulus"], {})[row["observer"]] = float(row["score"])
videos = [dict(content_id=0, asset_id=i, path=name, os=os) for i, (name, os) in enumerate(names.items())]
dataset = types.SimpleNamespace(ref_videos=[dict(content_id=0, path="")], dis_videos=videos)
model = SubjectMLEModelProjectionSolver2(RawDatasetReader(dataset))
fit = lambda: model.run_modeling()["quality_scores"]
"""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:7.2f} s wall {self.cpu:7.2f} s CPU {self.megabytes:6.0f} MB"


def run(*command: object) -> tuple[Cost, str]:
    """The cost of a whole process, and what it printed."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=err)
        _, status, used = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        out.seek(0), err.seek(0)
        if status:
            sys.exit(err.read().decode())
        megabytes = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Cost(wall, used.ru_utime + used.ru_stime, megabytes), out.read().decode()


def median(costs: list[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*map(astuple, costs), strict=True)))


def fit(python: object, script: str, votes: Path) -> tuple[Cost, dict[str, float]]:
    """The time of the fit alone, the memory of its process, and the scores."""
    costs = []
    for _ in range(RUNS):
        cost, printed = run(python, "-c", script + TIMED, votes)
        found = json.loads(printed.splitlines()[-1])
        costs.append(Cost(found["wall"], found["cpu"], cost.megabytes))
    return median(costs), found["scores"]


def command(votes: Path, *options: str) -> Cost:
    line = (sys.executable, "-m", "midgrey", "analyse", votes, "--model=bias-inconsistency", "--format=json")
    return median([run(*line, *options)[0] for _ in range(RUNS)])


def compare(claim: str, top: Cost, bottom: Cost, target: str) -> None:
    print(
        f"{claim}: {top.wall / bottom.wall:.1f} × wall, {top.cpu / bottom.cpu:.1f} × CPU (target: {target})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sureal-python")
    parser.add_argument("--no-sureal", action="store_true")
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as name:
        # An installed package has its bytecode, which a checkout may lack.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(name, "bytecode"))
        small, large = Path(name, "1M.csv"), Path(name, "10M.csv")
        run(sys.executable, "-c", WRITE, small, STIMULI, OBSERVERS, VOTES_EACH)
        run(sys.executable, "-c", WRITE, large, 10 * STIMULI, 10 * OBSERVERS, VOTES_EACH)
        ours, scores = fit(sys.executable, OUR_FIT, small)
        print(f"1M votes, fit                  {ours}")
        print(f"1M votes, command              {(whole := command(small))}")
        print(f"1M votes, command, calibrated  {command(small, '--interval=calibrated')}")
        print(f"10M votes, command             {(tenfold := command(large))}")
        compare("Ten times the votes", tenfold, whole, "at most 12")
        print(f"Ten times the votes: {tenfold.megabytes / whole.megabytes:.1f} × memory (target: at most 12)")
        print(f"The command's memory: {whole.megabytes:.0f} MB (target: at most 500)", flush=True)
        if arguments.no_sureal:
            return
        if not (python := arguments.sureal_python):
            run(sys.executable, "-m", "venv", Path(name, "peer"))
            run(python := Path(name, "peer", "bin", "python"), "-m", "pip", "install", "sureal==0.9.0")
        theirs, their_scores = fit(python, THEIR_FIT, small)
        print(f"1M votes, sureal's fit         {theirs}")
        compare("sureal's fit over our fit", theirs, ours, "at least 100")
        compare("sureal's fit over our command", theirs, whole, "at least 15")
        print(f"Largest difference in a score: {max(abs(scores[k] - their_scores[k]) for k in scores):.1e}")
    print(f"Load at the end {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
