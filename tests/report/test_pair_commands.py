import json
from itertools import permutations

import numpy as np
import polars as pl
import pytest
import typer
from scipy.spatial.distance import pdist
from support.commands import run
from support.pairs import paired, thurstone_panel
from typer.testing import CliRunner

from midgrey.analysis.settings import Options
from midgrey.api.kinds import kind_of
from midgrey.api.mapping import map_conditions
from midgrey.cli.mapping import map_
from midgrey.errors import MidgreyError
from midgrey.progress import SILENT
from midgrey.report.page import render


def analyse(*arguments):
    result = run("analyse", *arguments, "--format", "json")
    assert result.status == 0, result.err
    return json.loads(result.out)


def test_jod_matches_the_published_hdr_vdc_values_in_every_scene(reference_data):
    folder = reference_data / "hdr-vdc"
    found = pl.DataFrame(analyse(folder / "trials.csv", "--method", "pair", "--by", "scene")["stimuli"])
    published = pl.read_csv(folder / "published_jod.csv")
    both = published.join(found, left_on=["scene", "condition"], right_on=["group", "stimulus"])
    assert len(both) == len(published)
    for scene in both.partition_by("scene"):
        assert np.corrcoef(scene["jod"], scene["score"])[0, 1] >= 0.995
        assert 0.85 <= np.polyfit(scene["jod"], scene["score"], 1)[0] <= 1.15


def test_pwcmp_file_needs_only_the_method(reference_data):
    path = reference_data / "pwcmp" / "ex3_tmo_cmp_data.csv"
    found, votes = analyse(path, "--method", "pair"), pl.read_csv(path)
    winner = pl.when(is_A_selected=1).then("condition_A").otherwise("condition_B")
    wins = dict(votes.group_by(winner).len().rows())
    by_share = sorted(found["stimuli"], key=lambda row: -wins[row["stimulus"]] / row["votes"])
    assert [row["rank"] for row in by_share] == [1, 2, 3, 4, 5, 6, 7]
    assert len(found["observers"]) == 18


def test_unanimous_file_is_finite_and_points_out_who_always_picks_the_second(tmp_path):
    lines = ["observer,condition_A,condition_B,is_A_selected"]
    lines += [f"o{o},{a},{b},{int(a < b)}" for o in range(15) for a, b in permutations("abcd", 2)]
    (tmp_path / "all.csv").write_text("\n".join(lines), encoding="utf-8")
    assert [row["rank"] for row in analyse(tmp_path / "all.csv", "--method", "pair")["stimuli"]] == [
        1,
        2,
        3,
        4,
    ]
    lines += [f"lazy,{a},{b},0" for a, b in permutations("abcd", 2)]
    (tmp_path / "lazy.csv").write_text("\n".join(lines), encoding="utf-8")
    result = run("analyse", tmp_path / "lazy.csv", "--method", "pair")
    assert "lazy always chose the second picture (12 times)" in result.err
    assert "Conditions in JOD" in result.out


def test_report_has_every_section_and_keeps_names_as_text():
    quality = {"reference": 0, "<script>$x^$": -0.5, "c": -1}
    rows = thurstone_panel(quality, 4, 1, ["s"]) + thurstone_panel(quality, 4, 2, ["t"])
    votes = paired(rows, "comparison", simulated=True)
    kind = kind_of(votes)
    subject, sections = kind.page(kind.analyse(votes, Options(), SILENT), votes, None)
    page = render(subject, SILENT, sections)
    for section in ("findings", "ranking", "wins", "consistency", "side-bias", "map"):
        assert f'<section id="{section}"' in page
    assert "Mean graded differences" in page
    assert "<script" not in page and "<image" not in page and "&lt;script&gt;$x^$" in page
    assert page.count("<svg") == page.count(">SIMULATED VOTES<") == 4


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("observer,first,second,dissimilarity\np,a,b,2\nq,B,a,4\np,a,c,4\np,b,c,5\nq,b,c,\n", {}),
        ("Pilot;;\n\nleft;right;Dissimilarity (1-7)\na;b;4,0\na;c;5,0\nb;c;6,0\n", {"scale": "1:7"}),
        (",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n", {}),
        ("Pilot\nname,a,b,c\na,,,\nb,3,,\nc,4,5,\n", {}),
    ],
)
def test_dissimilarities_are_read_long_or_square(tmp_path, text, options):
    (tmp_path / "judged.csv").write_text(text, encoding="utf-8")
    points = map_conditions(tmp_path / "judged.csv", **options).points
    assert [point.name for point in points] == ["a", "b", "c"]
    assert pdist([(point.x, point.y) for point in points]) == pytest.approx([3, 4, 5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("first,second,dissimilarity\na,b,1\na,c,-1\nb,c,2\n", "cell C3: -1 is outside"),
        (",a,b,c\na,9,3,4\nb,3,9,5\nc,4,5,9\n", "seems to hold similarities"),
        (",a,b,c\na,0,3,4\nb,3,0,5\ncc,4,5,0\n", "rows and columns differ: c and cc"),
        ("first,second,dissimilarity\na,b,1\n", "has 2 things to place"),
    ],
)
def test_bad_dissimilarities_are_named(tmp_path, text, message):
    (tmp_path / "judged.csv").write_text(text, encoding="utf-8")
    with pytest.raises(MidgreyError, match=message):
        map_conditions(tmp_path / "judged.csv")


def test_ratings_with_numbered_rows_and_columns_are_not_taken_for_dissimilarities(tmp_path):
    (tmp_path / "wide.csv").write_text("stimulus,1,2,3\n1,5,4,5\n2,3,3,2\n3,1,2,1\n", encoding="utf-8")
    assert "over the observers" in map_conditions(tmp_path / "wide.csv").basis


def test_map_command_prints_stress_and_draws(tmp_path):
    app = typer.Typer()
    app.command()(map_)
    (tmp_path / "d.csv").write_text(",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n", encoding="utf-8")
    arguments = [str(tmp_path / "d.csv"), "--format", "json", "-o", str(tmp_path / "map.svg")]
    assert json.loads(CliRunner().invoke(app, arguments).stdout)["stress"] == pytest.approx(0, abs=1e-6)
    assert "Stress 0.000" in (tmp_path / "map.svg").read_text(encoding="utf-8")
