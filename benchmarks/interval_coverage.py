"""How often the 95 % intervals hold the true score, over simulated panels of 15 observers.

    python benchmarks/interval_coverage.py [--panels 400]

Exits with 1 if a calibrated interval for stimuli covers less than 94 % or more than 96 %.
"""

import argparse
import sys
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import ndtr

from midgrey.analysis.pipeline import analyse_votes
from midgrey.analysis.settings import Options
from midgrey.standards.scales import Scale
from midgrey.votes.table import Votes

SOURCES, CONDITIONS = 6, 10
BIAS_SD = 0.3
INCONSISTENCY = (0.4, 1.0)  # the range of observers' standard deviations
CHOICES = [
    (model, interval) for model in ("mean", "bias-inconsistency") for interval in ("standard", "calibrated")
]


@dataclass(frozen=True)
class Design:
    name: str
    graded: bool = False  # whether votes are rounded to the five grades
    missing: float = 0


DESIGNS = (Design("continuous"), Design("five grades", graded=True), Design("20 % missing", missing=0.2))


def expected_grade(quality: np.ndarray) -> np.ndarray:
    """The mean grade that an endless panel would give."""
    spread = np.hypot(BIAS_SD, np.linspace(*INCONSISTENCY, 101))[:, None]
    return 1 + sum(ndtr((quality - edge) / spread).mean(axis=0) for edge in (1.5, 2.5, 3.5, 4.5))


def simulate(design: Design, observers: int, random: np.random.Generator) -> tuple[Votes, np.ndarray]:
    """One panel's votes, and the true scores as sources × conditions."""
    quality = random.uniform(1.5, 4.5, SOURCES * CONDITIONS)
    noise = random.normal(size=(len(quality), observers)) * random.uniform(*INCONSISTENCY, observers)
    marks = quality[:, None] + random.normal(0, BIAS_SD, observers) + noise
    if design.graded:
        marks, quality = marks.round().clip(1, 5), expected_grade(quality)
    marks[random.random(marks.shape) < design.missing] = np.nan
    stimulus, observer = np.indices(marks.shape).reshape(2, -1)
    labels = {
        "observer": observer,
        "stimulus": stimulus,
        "source": stimulus // CONDITIONS,
        "condition": stimulus % CONDITIONS,
    }
    frame = pl.DataFrame(labels).cast(pl.String).with_columns(score=pl.Series(marks.ravel()).fill_nan(None))
    return Votes(frame, Scale("simulated", -5, 10), simulated=True), quality.reshape(SOURCES, CONDITIONS)


def covered(votes: Votes, truth: np.ndarray, model: str, interval: str) -> list[float]:
    """The share of stimuli, of conditions and of sources whose interval holds the truth."""
    result = analyse_votes(votes, Options(model=model, interval=interval))
    levels = (
        (result.stimuli, truth.ravel()),
        (result.conditions, truth.mean(axis=0)),
        (result.sources, truth.mean(axis=1)),
    )
    return [
        float(np.mean([row.ci_low <= true <= row.ci_high for row, true in zip(rows, values, strict=True)]))
        for rows, values in levels
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=400)
    parser.add_argument("--observers", type=int, default=15)
    arguments = parser.parse_args()
    print(f"{arguments.panels} simulated panels of {arguments.observers}; per cent covered ± standard error")
    print(f"{'votes':14}{'model':20}{'interval':12}{'stimuli':>12}{'conditions':>12}{'sources':>12}")
    met = True
    for design in DESIGNS:
        random = np.random.default_rng(1)
        panels = [simulate(design, arguments.observers, random) for _ in range(arguments.panels)]
        for model, interval in CHOICES:
            shares = 100 * np.array([covered(*panel, model, interval) for panel in panels])
            means, errors = shares.mean(axis=0), shares.std(axis=0, ddof=1) / np.sqrt(len(shares))
            cells = "".join(f"{mean:6.1f} ± {error:.1f}" for mean, error in zip(means, errors, strict=True))
            print(f"{design.name:14}{model:20}{interval:12}{cells}", flush=True)
            met &= interval != "calibrated" or 94 <= means[0] <= 96
    print("Calibrated intervals for stimuli cover 94-96 %:", "met" if met else "MISSED")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
