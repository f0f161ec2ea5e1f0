import numpy as np
import polars as pl
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist, squareform
from support.pairs import paired

from midgrey.analysis.mds import Dissimilarities, make_map
from midgrey.analysis.profiles import score_profiles
from midgrey.errors import MidgreyError
from midgrey.standards.scales import QUALITY
from midgrey.votes.table import Votes


def mapped(distances):
    matrix = squareform(distances, checks=False)
    found = make_map(Dissimilarities([str(i) for i in range(len(matrix))], matrix, "", ""))
    return found, pdist([(point.x, point.y) for point in found.points])


@pytest.mark.parametrize("seed", range(3))
def test_points_of_a_plane_are_recovered_though_distances_are_missing(seed):
    true = pdist(np.random.default_rng(seed).normal(size=(9, 2)))
    found, distances = mapped(np.where(np.arange(36) % 6 == 0, np.nan, true))
    assert (found.stress < 1e-4, found.pairs) == (True, 30)
    assert distances == pytest.approx(true, abs=1e-3)


def test_stress_of_a_regular_tetrahedron_is_that_of_the_best_square():
    found, _ = mapped(np.ones(6))
    side = (2 + np.sqrt(2)) / 4  # minimises 4 (s - 1)² + 2 (√2 s - 1)²
    assert found.stress == pytest.approx(
        np.sqrt((4 * (side - 1) ** 2 + 2 * (2**0.5 * side - 1) ** 2) / 6), abs=1e-4
    )


def test_a_general_optimiser_cannot_lower_the_stress():
    target = pdist(np.random.default_rng(1).normal(size=(8, 4)))
    found, _ = mapped(target)
    start = np.ravel([(point.x, point.y) for point in found.points])
    best = minimize(lambda flat: np.linalg.norm(pdist(flat.reshape(-1, 2)) - target), start)
    assert found.stress == pytest.approx(best.fun / np.linalg.norm(target), abs=1e-4)


def test_identical_things_share_a_point():
    found, distances = mapped(np.zeros(3))
    assert (found.stress, distances.tolist()) == (0, [0, 0, 0])


def test_unconnected_things_are_refused():
    with pytest.raises(MidgreyError, match="2 unconnected parts"):
        mapped(np.array([1, np.nan, np.nan, np.nan, np.nan, 1]))


def test_profiles_tell_apart_conditions_with_the_same_mean():
    scores = {"a": (5, 1), "b": (1, 5), "c": (3, 3)}
    rows = [
        ("o", c + s, s, c, float(v)) for c, both in scores.items() for s, v in zip("st", both, strict=True)
    ]
    frame = pl.DataFrame(rows, ["observer", "stimulus", "source", "condition", "score"], orient="row")
    assert score_profiles(Votes(frame, QUALITY)).matrix.tolist() == [[0, 4, 2], [4, 0, 2], [2, 2, 0]]


def test_paired_profiles_never_compare_across_the_parts_of_a_source():
    pairs = (("a", "b", "s"), ("c", "d", "s"), ("b", "c", "t"))
    matrix = score_profiles(paired([("o", a, b, 1, source) for a, b, source in pairs])).matrix
    assert np.diagonal(matrix, 1) == pytest.approx(1, abs=1e-3)  # one win and the prior's tie make 75 %
    assert np.isnan(matrix[0, 2:]).all()
