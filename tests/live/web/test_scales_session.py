"""Each scale that a study can choose, and expert viewing, in Chromium from the plan to the report."""

import json
import random
import statistics

import numpy as np
import pytest
from support.commands import run
from support.live.pages import await_ballot, await_text, room
from support.live.rig import Server
from support.live.stage import write_clip
from support.live.studies import prepared

import midgrey
from midgrey.live.views.phrases import PHRASES
from midgrey.study.store import Store

SHADES = {"harbour": 200, "starved": 20, "generous": 110}


def study_in(folder, method, scale, seats, repetitions=1):
    """One source and two conditions, whose files all differ."""
    for name, shade in SHADES.items():
        write_clip(
            folder / f"{name}.mkv", [np.full((3, 48, 64), [[[shade]], [[128]], [[128]]])] * 2, 10, full=True
        )
    (folder / "study.toml").write_text(
        f"""method = "{method}"
        scale = "{scale}"
        variant = {3 if method == "comparison" else 1}
        panel = {{ observers = {seats}, seats = {seats} }}
        plan = {{ dummies = 0, repetitions = {repetitions} }}
        timing = {{ title = 0.05, grey = 0.05, vote = 0.05 }}
        playout = {{ faulty = "keep" }}
        source = [{{ name = "harbour", file = "harbour.mkv" }}]
        condition = [
          {{ name = "starved", files = "starved.mkv" }}, {{ name = "generous", files = "generous.mkv" }}
        ]
        """
    )
    return prepared(folder)


def give(handset, scale, mark, column):
    if scale == "continuous":
        box = handset.locator(".scale-rule").bounding_box()
        handset.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] * (1 - mark / 100))
        handset.get_by_role("button", name="Send").tap()
    else:
        figure = f"{mark:+}".replace("-", "−") if scale == "four" else mark
        handset.locator(f".grade:has(.grade-number:text-is('{figure}'))").nth(column).tap()


@pytest.mark.parametrize(
    ("method", "scale", "grades", "trials"),
    [
        ("acr-hr", "nine", range(1, 10), 3),
        ("acr-hr", "continuous", range(5, 96), 3),
        ("dsis", "nine", range(1, 10), 3),
        ("dsis", "eleven", range(11), 3),
        ("dsis", "continuous", range(5, 96), 3),
        ("comparison", "four", (-3, -1, 1, 3), 2),
        ("expert", "eleven", range(11), 2),
    ],
)
def test_scores_equal_the_marks_given(browser, tmp_path, method, scale, grades, trials):
    chance, cast = random.Random(3), {}
    folder = study_in(tmp_path, method, scale, 2, 2 if method in ("expert", "comparison") else 1)
    with Server(folder) as server, room(browser, server) as pages:
        pages.press("Start")
        for number in range(1, trials + 1):
            for seat, handset in enumerate(pages.handsets):
                await_ballot(handset, number)
                shown = [condition for _, condition in pages.last_shown()]
                scored = shown[:2] if method == "expert" else shown[-1:]
                if scale != "continuous":
                    assert handset.locator(".grade").count() == len(grades) * len(scored)
                for column, condition in enumerate(scored):
                    mark = chance.choice(grades)
                    give(handset, scale, mark, column)
                    if method == "comparison" and condition == "starved":
                        condition, mark = "generous", -mark
                    cast.setdefault(condition, ([], []))[seat].append(mark)
        for page in (pages.stage, *pages.handsets):
            await_text(page, PHRASES["finished"])
        assert not [name for name in (*SHADES, "reference") if name in json.dumps(pages.showings)]
        labels = [phase["label"] for phase in pages.showings[-1]["phases"] if phase["label"]]
        assert labels == {"expert": ["Source", "A", "B"], "comparison": ["A", "B"] * 2}.get(method, [])
        if method == "expert":
            assert shown[2] == "reference"

    means = {name: list(map(statistics.mean, seats)) for name, seats in cast.items()}
    analysis = midgrey.analyse(tmp_path)
    if method == "acr-hr":  # its plain means are ACR's
        plain = {name: statistics.mean(each) for name, each in means.items()}
        assert {row.condition: row.mos for row in analysis.conditions} == pytest.approx(plain)
        top, hidden = {"nine": 9, "continuous": 100}[scale], means.pop("reference")
        means = {name: np.subtract(each, hidden) + float(top) for name, each in means.items()}
    assert run("report", tmp_path, "-o", tmp_path / "report.html").status == 0
    if method == "comparison":
        (pair,) = analysis.pairs
        lead = pair.mean_grade * (1 if pair.condition == "generous" else -1)
        assert lead == pytest.approx(statistics.mean(means["generous"]))
        return
    found = {row.condition: row for row in analysis.conditions}
    page = (tmp_path / "report.html").read_text("utf-8")
    for name, each in means.items():
        mean, half = statistics.mean(each), 1.96 * statistics.stdev(each) / 2**0.5
        assert (found[name].score, found[name].ci_high) == pytest.approx((mean, mean + half))
        assert f">{mean:.{1 if scale == 'continuous' else 2}f}<".replace("-", "−") in page


def test_ten_is_not_taken_for_one_and_a_lone_grade_is_not_lost(browser, tmp_path):
    with Server(study_in(tmp_path, "expert", "eleven", 1, 3)) as server, room(browser, server) as pages:
        pages.press("Start")
        for number, keys in enumerate(("107", "11", "4"), 1):
            await_ballot(pages.stage, number)
            pages.stage.keyboard.type(keys)
        pages.press("Go on without the missing votes")
        await_text(pages.stage, PHRASES["finished"])
        await_text(pages.stage, PHRASES["saved"])
    with Store.read(tmp_path) as store:
        assert [vote.marks for vote in store.votes()] == [(10, 7), (1, 1), (4, None)]
    assert [(each.votes, each.missed) for each in midgrey.analyse(tmp_path, screening="none").observers] == [
        (5, 1)
    ]
