import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from support.commands import run
from support.vote_files import cast, long_rows, read

from midgrey.standards.methods import find_method
from midgrey.standards.scales import Scale
from midgrey.votes.reading import read_votes
from midgrey.votes.table import Votes
from midgrey.votes.writing.writers import write_votes

FORMS = [
    ("v.csv", "long"),
    ("v.tsv", "long"),
    ("v.csv", "wide"),
    ("v.xlsx", "long"),
    ("v.xlsx", "wide"),
    ("v.json", None),
]
AWKWARD = [
    "=1+1",
    "'=x",
    "-3",
    "@a",
    "MOS",
    "Mean",
    "scale",
    "007",
    "7",
    "a,b;c",
    'say "x"',
    "nan",
    "Zoë",
    "zoë",
    "# 1",
]
names = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4, unique=True)


@pytest.mark.parametrize(("name", "form"), FORMS)
@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(observers=names, stimuli=names, repeats=st.integers(1, 2), random=st.randoms(use_true_random=True))
def test_export_reads_back_the_same(tmp_path_factory, name, form, observers, stimuli, repeats, random):
    rows = [
        (observer, stimulus, repeat + 1, random.choice([None, 0.1, 3.0, 12.0]))
        for stimulus in stimuli
        for repeat in range(repeats)
        for observer in observers
    ]
    rows[0] = (*rows[0][:3], 2.0)
    frame = pl.DataFrame(rows, schema=["observer", "stimulus", "repetition", "score"], orient="row")
    votes = Votes(frame, Scale("rating", 0, 12), simulated=True)
    path = tmp_path_factory.mktemp("export") / name
    write_votes(votes, path, form)
    back = read_votes(path)
    assert cast(back) == cast(votes)
    assert back.coded("stimulus").names == tuple(stimuli)
    assert (back.simulated, back.scale.low, back.scale.high) == (True, 0, 12)


@pytest.mark.parametrize("name", ["v.csv", "v.xlsx"])
def test_long_export_keeps_every_column_of_a_study(tmp_path, name):
    frame = pl.DataFrame(
        {
            "observer": ["=A", "B"],
            "stimulus": "park/low",
            "source": "park",
            "condition": "low",
            "repetition": [1, 1],
            "score": [30.5, None],
            "reference_mark": [80.5, None],
            "test_mark": [50.0, None],
            "reference_side": ["A", "B"],
            "session": "1a",
            "order": [6, 6],
            "seat": [1, 2],
            "voted_at": "2026-01-01T10:00:00Z",
            "codec": "h264",
            "bitrate": 45_000.25,
        }
    )
    method = find_method("dscqs", 1)
    write_votes(Votes(frame, method.score_scale, method), tmp_path / name)
    back = read_votes(tmp_path / name)
    assert_frame_equal(back.frame, frame, check_column_order=False)
    assert (back.method, back.scale) == (method, method.score_scale)


@pytest.mark.parametrize(("name", "form"), FORMS)
def test_pairs_read_back_the_same(tmp_path, name, form):
    votes = read(
        tmp_path, "observer,scene,first,second,winner\na,sea,x,y,x\nb,sea,x,y,y\na,sea,y,z,z\n", "in.csv"
    )
    write_votes(votes, tmp_path / name, form)
    back = read_votes(tmp_path / name)
    assert (cast(back), back.method) == (cast(votes), votes.method)
    assert set(back.frame["second"]) == {"y", "z"}


@pytest.mark.parametrize(("name", "form"), FORMS)
def test_pair_shown_in_both_orders_keeps_each_votes_order(tmp_path, name, form):
    shown = [("a", "x", "y", -1.0), ("b", "y", "x", 1.0), ("c", "y", "x", -1.0), ("a", "y", "x", 1.0)]
    frame = pl.DataFrame(shown, schema=["observer", "first", "second", "score"], orient="row")
    frame = frame.with_columns(stimulus=pl.lit("sea/x vs y"), source=pl.lit("sea"))
    method = find_method("pair")
    write_votes(Votes(frame, method.score_scale, method), tmp_path / name, form)
    back = read_votes(tmp_path / name).frame.drop_nulls("score")
    assert sorted(back.select("observer", "first", "second", "score").rows()) == sorted(shown)
    assert set(back["stimulus"]) == {"sea/x vs y"}


def test_overruling_the_method_that_a_file_names_is_told(tmp_path):
    read(tmp_path, "observer,stimulus,score,method\na,x,1,dsis\nb,x,2,dsis\n")
    assert "method dsis, but is read as acr" in run("analyse", tmp_path / "votes.csv", "--method", "acr").err


def test_matrix_is_the_itu_form_and_warns_of_what_it_loses(tmp_path):
    read(tmp_path, "observer,stimulus,score,simulated\na,x,1,true\nb,x,2,true\na,y,3,true\na,x,4,true\n")
    result = run("export", tmp_path / "votes.csv", "-o", tmp_path / "m.csv", "--as", "matrix")
    assert (tmp_path / "m.csv").read_text("utf-8") == "1.0,2.0\n3.0,nan\n,\n4.0,nan\nnan,nan\n"
    assert "simulated" in result.err
    assert cast(read_votes(tmp_path / "m.csv")) == [
        ("1", "1", 1),
        ("1", "1", 4),
        ("1", "2", 3),
        ("2", "1", 2),
    ]


def test_formula_is_written_as_text(tmp_path):
    write_votes(read(tmp_path, "observer,stimulus,score\n=A1,=B1,3\n"), tmp_path / "w.csv", "wide")
    assert (tmp_path / "w.csv").read_text("utf-8") == "stimulus,scale,'=A1\n'=B1,1 to 5,3.0\n"


@pytest.mark.parametrize("target", ["votes.csv", "sub/../votes.csv", "study.toml", "votes.sqlite"])
def test_slip_of_the_output_overwrites_nothing(tmp_path, target):
    text = "subject,clip,vote\n" + long_rows()
    (tmp_path / "sub").mkdir()
    for name in ("votes.csv", "study.toml", "votes.sqlite"):
        (tmp_path / name).write_text(text, "utf-8")
    assert run("export", tmp_path / "votes.csv", "-o", tmp_path / target).status == 2
    assert (tmp_path / target).read_text("utf-8") == text


@pytest.mark.parametrize("form", ["long", "wide"])
def test_a_target_rate_does_not_come_back_as_a_measured_one(tmp_path, form):
    frame = pl.DataFrame({"observer": ["a", "b"], "stimulus": "x", "score": 3.0, "target_bitrate": "500000"})
    write_votes(Votes(frame, Scale("rating", 0, 12)), tmp_path / "v.csv", form)
    assert read_votes(tmp_path / "v.csv").frame.columns == frame.columns


def test_rows_added_to_an_export_are_left_out_or_doubted(tmp_path):
    text = "stimulus,scale,a,b\nx,1 to 5,3,4\ny,,2,2\nMean,,2.5,3\n"
    votes = read(tmp_path, text)
    assert votes.coded("stimulus").names == ("x", "y")
    assert "counted as votes: row 3" in votes.doubts[0]
