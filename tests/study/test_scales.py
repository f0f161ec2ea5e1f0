"""A study's chosen scale, and expert viewing, from the study file to the export."""

import statistics

import polars as pl
import pytest
from support.commands import run
from support.live.studies import tiny_study
from support.paper import Paper

import midgrey
from midgrey.analysis.counted import material
from midgrey.errors import MidgreyError
from midgrey.study.current import open_study, stored_results
from midgrey.study.file.conduct import Planning
from midgrey.study.meaning import meaning_of
from midgrey.study.planning.planner import make_plan
from midgrey.study.planning.sessions import Length
from midgrey.votes.options import Reading
from midgrey.votes.reading import read_votes

CHOSEN = [
    ("acr", "nine", [9, 8, 2, 1]),
    ("acr-hr", "continuous", [100, 0, 37.5, 1, 64, 80]),
    ("dsis", "nine", [9, 8, 2, 1, 5, 6]),
    ("dsis", "eleven", [10, 0, 7, 1, 4, 4]),
    ("dsis", "continuous", [100, 0, 37.5, 1, 64, 80]),
    ("comparison", "four", [3, -1]),
    ("expert", "eleven", [10, 0, 3, 8]),
]


def typed(folder, method, scale, marks):
    paper = Paper(folder, method, more=f"scale = '{scale}'")
    return run("import", folder, paper.type(1, marks).type(2, marks[::-1]).saved()), paper


def test_scale_is_part_of_the_meaning_unless_it_is_the_methods_own(tmp_path):
    plain, five, nine, figure = (
        meaning_of(open_study(tiny_study(tmp_path, more=line)))
        for line in ("", "scale = 'five'", "scale = 'nine'", "scale = 9")
    )
    assert plain == five != nine == figure


@pytest.mark.parametrize(
    ("method", "line", "said"),
    [
        ("acr", "scale = 'eleven'", '"five" or "nine" or "continuous"'),
        ("dscqs", "scale = 'nine'", "leave `scale` out"),
        ("dsis", "experts = { fewest = 5 }", "no panel of experts"),
    ],
)
def test_what_a_method_has_not_is_refused(tmp_path, method, line, said):
    with pytest.raises(MidgreyError, match=said):
        open_study(tiny_study(tmp_path, method=method, more=line))


@pytest.mark.parametrize(("method", "scale", "marks"), CHOSEN)
def test_marks_on_paper_come_back_from_an_export_on_their_scale(tmp_path, method, scale, marks):
    done, paper = typed(tmp_path, method, scale, marks)
    assert done.status == 0, done.err
    votes, _ = stored_results(tmp_path)
    assert sorted(votes.frame["score"]) == sorted(marks * 2)
    for name, form in (("long.csv", "long"), ("wide.xlsx", "wide"), ("sureal.json", "sureal")):
        assert run("export", tmp_path, "-o", tmp_path / name, "--as", form).status == 0
        back = read_votes(tmp_path / name, Reading())
        assert (back.scale, back.method.title) == (paper.study.method.scale, paper.study.method.title)
        assert sorted(back.frame["score"].drop_nulls()) == sorted(marks * 2)


@pytest.mark.parametrize("mark", [0, 2])
def test_a_grade_that_is_not_offered_is_refused(tmp_path, mark):
    done, paper = typed(tmp_path, "comparison", "four", [mark, 1])
    assert "+3 / +1 / -1 / -3" in done.err
    assert not paper.history()


def test_a_clip_shown_twice_is_averaged_and_both_votes_are_logged(tmp_path):
    extra = "[[condition]]\nname = 'reference'\n"
    paper = Paper(tmp_path, "expert", timing=extra)
    rows = [[10, 3, 6, 1, 0, 9, 4, 7], [8, 2, 5, 5, 1, 10, 2, 9]]
    assert run("import", tmp_path, paper.type(1, rows[0]).type(2, rows[1]).saved()).status == 0
    shown = [f"{trial.source}/{name}" for trial in paper.trials for name in trial.pictures[:2]]
    expected = {
        name: statistics.mean(mark for row in rows for mark, at in zip(row, shown, strict=True) if at == name)
        for name in shown
    }
    found = midgrey.analyse(tmp_path, screening="none").stimuli
    assert {row.stimulus: (row.n, row.score) for row in found} == {k: (2, v) for k, v in expected.items()}
    assert run("export", tmp_path, "-o", tmp_path / "all.csv", "--every-vote").status == 0
    log = pl.read_csv(tmp_path / "all.csv").filter(observer="o01")
    assert log.select("stimulus", "letter", "score").rows() == list(
        zip(shown, "AB" * 4, rows[0], strict=True)
    )


def test_an_experts_blank_loses_only_its_own_clip_and_can_be_filled_in_later(tmp_path):
    paper = Paper(tmp_path, "expert")
    shown = [f"{trial.source}/{name}" for trial in paper.trials for name in trial.pictures[:2]]
    for marks, stands in (([0, "", 3, 8], [0, None, 3, 8]), ([0, 6, "", 8], [0, 6, 3, 8])):
        assert run("import", tmp_path, paper.type(1, marks).saved()).status == 0
        frame = stored_results(tmp_path)[0].frame.filter(observer="o01")
        assert dict(frame.select("stimulus", "score").rows()) == dict(zip(shown, stands, strict=True))
    assert (
        "differs from the stored vote, 0 and 6"
        in run("import", tmp_path, paper.type(1, [1, "", 3, 8]).saved()).err
    )


def test_an_experts_sessions_last_twenty_minutes_unless_the_study_says_otherwise(tmp_path):
    study = open_study(tiny_study(tmp_path, method="expert"))
    lengths = {source.name: Length(240) for source in study.sources}  # two cells of 12 minutes
    plans = (Planning(dummies=0, later_dummies=0, session_minutes=minutes) for minutes in (None, 30))
    usual, longer = (make_plan(study.model_copy(update={"plan": keys}), lengths) for keys in plans)
    assert (len(usual.sessions), len(longer.sessions), longer.warnings) == (2, 1, usual.warnings)


def test_the_log_of_every_vote_keeps_distances_apart_as_its_study_does(tmp_path):
    seats = "position = [{ name = 'near', distance = '4H' }, { name = 'far', distance = '6H' }]"
    paper = Paper(tmp_path, "acr", more=f"profile = 'bt1129-lab'\n{seats}")
    assert run("import", tmp_path, paper.type(1, [1, 2, 3, 4]).type(2, [2, 3, 4, 5]).saved()).status == 0
    midgrey.export(tmp_path, tmp_path / "all.csv", every_vote=True)
    means = {row.group: row.score for row in midgrey.analyse(tmp_path / "all.csv").grand_means}
    assert means == {"4H": 2.5, "6H": 3.5}


def test_codecs_are_matched_on_their_source_and_not_on_the_cell_that_they_shared():
    frame = pl.DataFrame(
        {
            "stimulus": list("abcdefgh"),
            "source": ["hills"] * 4 + ["sea"] * 4,
            "codec": ["h264", "hevc"] * 4,
            "order": [1, 1, 2, 2, 3, 3, 4, 4],
            "letter": list("ABBAABBA"),
        }
    )
    assert material(frame, "codec") == ("source",)


def test_experts_are_screened_by_pearson_correlation_unless_told_otherwise():
    panel = {f"e{i}": [1 + i % 2, 3, 4 + i % 3, 7, 8, 10 - i % 2] for i in range(9)}
    panel["loose"] = [3, 1, 8, 4, 9, 6]
    means = list(map(statistics.mean, zip(*panel.values(), strict=True)))
    r = statistics.correlation(panel["loose"], means)
    assert 0.6 < r < 0.75
    frame = pl.DataFrame(
        [(name, f"clip{at}", mark) for name, marks in panel.items() for at, mark in enumerate(marks)],
        ["observer", "stimulus", "score"],
        orient="row",
    )
    found = midgrey.analyse(frame, method="expert")
    assert [(each.observer, each.pearson) for each in found.rejected] == [("loose", pytest.approx(r))]
    assert [text[:26] for text in found.warnings] == ["With fewer than 15 experts"]
    assert not midgrey.analyse(frame, method="expert", min_correlation=0.6).rejected
    assert not midgrey.analyse(frame, method="expert", screening="none").rejected
