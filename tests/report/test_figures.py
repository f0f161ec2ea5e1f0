import numpy as np
import polars as pl
import pytest
from support.panels import matrix, table, votes_of
from support.reports import study_subject, subject_of

from midgrey.report.figures.bitrate import frontier, score_against_bitrate
from midgrey.report.figures.scores import score_by_condition, score_by_stimulus


def test_points_and_bars_stand_beside_their_names_best_first():
    (axes,) = score_by_condition(subject_of(votes_of(table({"a/poor": [1, 3], "a/good": [4, 5]})))).axes
    points, _, (bars,) = axes.containers[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["good", "poor"]
    assert points.get_xydata().tolist() == [[4.5, 0], [2, 1]]
    assert np.array(bars.get_segments())[:, :, 0].ravel() == pytest.approx([3.52, 5.48, 0.04, 3.96])


def test_many_stimuli_are_all_drawn_within_one_page():
    figure = score_by_stimulus(
        subject_of(votes_of(matrix(np.random.default_rng(0).integers(1, 6, (600, 3)))))
    )
    assert len(figure.axes[0].lines[-1].get_xdata()) == 600
    assert figure.get_figheight() < 10


def test_codecs_differ_by_marker_and_dash_as_well_as_colour():
    figure = score_against_bitrate(study_subject())
    keys = figure.legends[0].legend_handles
    assert len({key.get_marker() for key in keys}) == len({key.get_linestyle() for key in keys}) == 2
    assert [list(curve[0].get_xdata()) for curve in figure.axes[0].containers] == [[1, 4], [1, 4]]


@pytest.mark.parametrize(("larger_is_better", "expected"), [(True, [3, 4]), (False, [2, 1])])
def test_line_leaves_out_points_that_a_lower_bit_rate_outscored(larger_is_better, expected):
    votes = matrix([[2], [3], [1], [4]]).with_columns(bitrate=pl.Series([1e6, 1e6, 2e6, 3e6]))
    rows = subject_of(votes_of(votes)).analysis.stimuli
    assert [row.score for row in frontier(rows, larger_is_better=larger_is_better)] == expected


def test_figure_saved_apart_reads_no_name_as_mathematics(tmp_path):
    subject = study_subject(("$\\nonsense{$",))
    for figure in (score_by_stimulus(subject), score_against_bitrate(subject)):
        figure.savefig(tmp_path / "figure.png", dpi=30)
        assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_long_names_are_cut_where_they_stay_different():
    names = [f"american_football_harmonic_{rate}kbps_2160p_59.94fps_10bit_h264.mp4" for rate in (750, 200)]
    subject = subject_of(
        votes_of(matrix([[1, 2], [4, 5]]).with_columns(stimulus=pl.Series(names * 2).sort()))
    )
    labels = [label.get_text() for label in score_by_stimulus(subject).axes[0].get_yticklabels()]
    assert ["…" in label for label in labels] == [True, True]
    assert ("750kbps" in labels[0], "200kbps" in labels[1]) == (True, True)
