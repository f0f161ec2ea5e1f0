"""Traces with time down the rows."""

import pytest

from midgrey.errors import MidgreyError
from midgrey.votes.reading import read_votes


def read(tmp_path, text):
    (tmp_path / "news.csv").write_text(text, encoding="utf-8")
    return read_votes(tmp_path / "news.csv").frame


@pytest.mark.parametrize(
    "text",
    [
        "time,Ann,Bob\n0,10,40\n0.5,20,\n1,30,60\n",
        "Time (s);Ann;Bob;Mean\n0;10;40;25\n0,5;20;;20\n1;30;60;45\nMean;20;50;30\n",
        "time_ms,frame,Ann,Bob\n0,0,10,40\n500,12,20,nan\n1000,25,30,60\n",
        "t,Ann,Bob\n0:00.0,10,40\n0:00.5,20,\n0:01.0,30,60\n",
        "clip,time,Ann,Bob\nnews,0,10,40\n,0.5,20,\n,1,30,60\n",
        "clip,time,Ann,Bob\n,s,%,%\nnews,0,10,40\nnews,0.5,20,\nnews,1,30,60\nMean,0.5,20,50\n",
        "observer,time,score\nAnn,0,10\nAnn,0.5,20\nAnn,1,30\nBob,0,40\nBob,0.5,\nBob,1,60\n",
    ],
)
def test_the_layouts_of_one_programme_read_alike(tmp_path, text):
    frame = read(tmp_path, text)
    assert set(frame["stimulus"]) == {"news"}
    assert frame["observer"].to_list() == ["Ann"] * 3 + ["Bob"] * 3
    assert frame["time"].to_list() == [0, 0.5, 1] * 2
    assert frame["score"].to_list() == [10, 20, 30, 40, None, 60]


def test_time_starts_again_with_each_stimulus_and_observers_may_be_numbers(tmp_path):
    rows = "".join(f"{clip},{t},{t + 20},{t + 60}\n" for clip in "xy" for t in range(4))
    frame = read(tmp_path, "stimulus,time,1,2\n" + rows)
    assert frame.filter(stimulus="y", observer="2")["score"].to_list() == [60, 61, 62, 63]


def test_a_column_of_running_times_does_not_make_ratings_a_trace(tmp_path):
    rows = "".join(f"clip{n},{10 * n},{1 + n % 5},3,4\n" for n in range(8))
    assert "time" not in read(tmp_path, "stimulus,time,s1,s2,s3\n" + rows)


def test_a_bad_sample_is_named_by_its_cell(tmp_path):
    with pytest.raises(MidgreyError, match="cell C3"):
        read(tmp_path, "time,Ann,Bob\n0,10,40\n1,20,4o\n2,30,60\n3,30,60\n")
