"""How closely each observer's votes follow the panel's means."""

import numpy as np
import polars as pl

from midgrey.analysis.ratings import Codes, Flags, Floats, Ratings, mean, ratio, total

FEWEST_STIMULI = 3  # any two points lie on a line
_DECIMALS = 9  # means that differ by less are tied


def correlations(ratings: Ratings) -> tuple[Floats, Floats, Flags]:
    """Each observer's Pearson and Spearman correlation (NaN if it has none), and who voted all alike.

    Voting alike counts only on enough stimuli, and on ones that the panel told apart.
    """
    cells = ratings.averaged()
    own = cells.value.round(_DECIMALS)
    panel = mean(cells.stimulus, cells.value, cells.stimuli).round(_DECIMALS)[cells.stimulus]
    ranks = pl.DataFrame({"observer": cells.observer, "own": own, "panel": panel}).select(
        pl.col("own", "panel").rank().over("observer")
    )
    pearson, constant = _pearson(cells.observer, own, panel, cells.observers)
    spearman, _ = _pearson(
        cells.observer, ranks["own"].to_numpy(), ranks["panel"].to_numpy(), cells.observers
    )
    return pearson, spearman, constant


def _pearson(observer: Codes, own: Floats, panel: Floats, size: int) -> tuple[Floats, Flags]:
    x, y = (values - mean(observer, values, size)[observer] for values in (own, panel))
    xx, yy = total(observer, x * x, size), total(observer, y * y, size)
    noise = 10.0 ** (-2 * _DECIMALS)
    judged = (np.bincount(observer, minlength=size) >= FEWEST_STIMULI) & (yy > noise)
    r = ratio(total(observer, x * y, size), np.sqrt(xx * yy)).clip(-1, 1)
    return np.where(judged & (xx > noise), r, np.nan), judged & (xx <= noise)
