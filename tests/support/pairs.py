"""Small tables of paired votes."""

from itertools import permutations

import numpy as np
import polars as pl
from scipy.special import ndtr

from midgrey.analysis.pairs.pipeline import analyse_pairs
from midgrey.analysis.settings import Options
from midgrey.standards.methods import find_method
from midgrey.votes.table import Votes


def paired(rows, method="pair", simulated=False):
    """Votes from rows of (observer, first, second, score) or (observer, first, second, score, source)."""
    schema = dict.fromkeys(("observer", "first", "second"), pl.String) | {"score": pl.Float64}
    frame = pl.DataFrame(rows, schema | ({"source": pl.String} if len(rows[0]) > 4 else {}), orient="row")
    record = find_method(method)
    named = frame.with_columns(stimulus=pl.col("first") + " v " + pl.col("second"))
    return Votes(named, record.scale, record, simulated)


def analysed(rows, method="pair", **options):
    return analyse_pairs(paired(rows, method), Options(**options))


def by_name(result):
    return {row.stimulus: row for row in result.stimuli}


def thurstone_panel(quality, observers, seed, source=()):
    """Each observer judges every pair in both orders, by case V with `quality` in JOD."""
    random = np.random.default_rng(seed)
    return [
        (f"o{o}", a, b, 1 if random.random() < ndtr((quality[b] - quality[a]) / 1.4826) else -1, *source)
        for o in range(observers)
        for a, b in permutations(quality, 2)
    ]
