"""How often simulated votes in generated layouts are read right, are refused or warned of, or are misread.

    python benchmarks/readings.py [--layouts 5000] [--first 60000] [--show "wrong in silence"]

Each layout is read with no flags, and with the flags that state the truth. Exits with 1 if a guess is wrong
in silence, or if a statement is not read right.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

os.environ.setdefault("POLARS_MAX_THREADS", "1")  # on tables so small, threads only cost
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.layouts import OUTCOMES, generate, offers, outcome


def row(name: str, counts: Counter[str]) -> str:
    shares = " | ".join(f"{counts[key]} ({counts[key] / counts.total():.1%})" for key in OUTCOMES)
    return f"| {name} | {counts.total()} | {shares} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layouts", type=int, default=5000)
    parser.add_argument(
        "--first", type=int, default=60_000, help="the first seed; lower ones were used to mend the reader"
    )
    parser.add_argument("--show", choices=OUTCOMES, default=OUTCOMES[-1], help="list the guesses that end so")
    options = parser.parse_args()
    guessed: dict[str, Counter[str]] = defaultdict(Counter)
    stated: Counter[str] = Counter()
    advised: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.layouts):
        with tempfile.TemporaryDirectory() as folder:
            layout = generate(seed, Path(folder))
            (guess, why), (statement, why_stated) = outcome(layout), outcome(layout, layout.flags)
            if tried := [outcome(layout, flags)[0] for flags in offers(why)]:
                advised[min(tried, key=OUTCOMES.index)] += 1
        guessed[layout.kind][guess] += 1
        stated[statement] += 1
        if guess == options.show:
            print(f"Seed {seed}, {layout.kind} {layout.traits}: {why}", flush=True)
        if not statement.startswith("right"):
            print(f"Seed {seed}, stated as {layout.flags}: {why_stated}", flush=True)
        if stated.total() % 500 == 0:
            print(f"{stated.total()} of {options.layouts}", file=sys.stderr)
    whole = sum(guessed.values(), Counter[str]())
    print(f"| Layout | Files | {' | '.join(OUTCOMES)} |")
    for name, counts in (*guessed.items(), ("All, with no flags", whole), ("All, stated", stated)):
        print(row(name, counts))
    if advised:
        print(row("Refused, then the best reading offered", advised))
    return int(bool(whole[OUTCOMES[-1]] or any(stated[key] for key in OUTCOMES[2:])))


if __name__ == "__main__":
    sys.exit(main())
