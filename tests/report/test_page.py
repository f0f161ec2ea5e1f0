import html
import io
import re
from dataclasses import replace

import pypdf
import pytest
from support.panels import table, votes_of
from support.reports import study_subject, subject_of

from midgrey.report.page import render
from midgrey.report.sections import findings, playout

AWKWARD = ("<script>alert(1)</script>", "$x^$ & 港", "Ночь")


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


def findings_of(subject):
    return " ".join(" ".join(str(v) for v in vars(block).values()) for block in findings.blocks(subject))


@pytest.fixture(scope="module")
def rehearsal():
    return render(study_subject(AWKWARD, title=AWKWARD[0], simulated=True))


def test_report_gives_findings_first_then_set_up_material_and_every_faulty_showing():
    page = render(study_subject())
    assert re.findall(r"</span>([^<]*)</h2>", page) == [
        *(
            "Findings",
            "Bit rate saved",
            "Differences",
            "Figures",
            "Observers needed",
            "Scores",
            "Set-up",
            "Conformance",
            "Material",
            "Panel",
            "Playout",
        )
    ]
    text = text_of(page)
    for expected in (
        "The best-rated condition was hevc-4M",
        "The worst-rated condition was h264-1M",
        "Playout was faulty in 1 test trial",
        "reference 10 s, grey 3 s, test picture 10 s, vote 7 s",
        "10-bit 4:2:2",
        "made as hevc-4M 4 Mbit/s",
        "7 frames were dropped 493 of 500 20.40 for 20.00 s None cast repeated soundly",
        "ran 4 % slow 493 of 500 20.40 for 20.00 s None cast Made with",
    ):
        assert expected in text
    assert "simulated" not in text.lower()


def test_tables_give_scores_after_and_before_screening():
    votes = table({"a/x": [5, 2, 2, 3, 3, 3, 3], "b/x": [1, 4, 4, 3, 3, 3, 3], "c/x": [None] * 7})
    text = text_of(render(subject_of(votes_of(votes), screening="kurtosis")))
    # Without o1: mean 16/6, S = 0.516, margin 0.413. With: mean 3, S = 1, margin 0.741.
    assert "a/x 6 2.67 0.52 2.25 to 3.08 3.00 2.26 to 3.74" in text
    assert "c/x 0 – – – – –" in text
    assert "Screening rejected 1 observer: o1" in text


def test_smallest_difference_is_best_and_is_given_no_grade_word():
    text = findings_of(subject_of(votes_of(table({"a/heavy": [40, 50], "a/light": [4, 6]}), "dscqs")))
    assert "light was not shown to be better than heavy" in text
    assert "nearest to" not in text


def test_close_conditions_are_not_put_in_a_firm_order():
    assert "may be chance" in findings_of(subject_of(votes_of(table({"a/x": [3, 5], "a/y": [2, 5]}))))


@pytest.mark.parametrize(("observers", "informal"), [(14, True), (15, False)])
def test_fewer_than_fifteen_observers_is_informal(observers, informal):
    assert ("informal" in findings_of(subject_of(votes_of(table({"a/x": [4] * observers}))))) is informal


def test_faulty_dummy_trial_is_logged_but_is_no_finding():
    subject = study_subject()
    (session,) = subject.record.plan.sessions
    session = replace(session, trials=tuple(replace(trial, kind="dummy") for trial in session.trials))
    subject = replace(
        subject, record=replace(subject.record, plan=replace(subject.record.plan, sessions=(session,)))
    )
    assert "faulty" not in findings_of(subject)
    assert len(list(playout.blocks(subject))[-1].rows) == 2


def test_groups_with_one_vote_or_none_are_reported():
    votes = votes_of(table({"a/reference": [5, None], "a/x": [3, None]}), "acr-hr")
    assert "x (observer o1) scored 3.00." in text_of(render(subject_of(votes, by="observer")))


def test_names_stay_text_and_the_page_loads_nothing(browser, rehearsal):
    page = browser.new_page()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_content(rehearsal)
    assert page.locator("h1").inner_text() == AWKWARD[0]
    assert set(AWKWARD) <= set(page.locator("svg text").all_text_contents())
    assert (page.locator("script").count(), requests) == (0, [])
    ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
    assert len(ids) == len(set(ids))


def test_on_a_phone_a_figure_is_whole_and_a_tap_makes_its_lettering_legible(browser, rehearsal):
    page = browser.new_page(viewport={"width": 360, "height": 740}, has_touch=True)
    page.set_content(rehearsal)
    figure = page.locator("figure").first
    assert figure.locator("svg").bounding_box()["width"] == 360
    figure.get_by_role("img").first.tap()
    assert figure.locator("text", has_text="Mean opinion score").bounding_box()["height"] >= 11
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    figure.locator("figcaption").tap()
    assert figure.locator("svg").bounding_box()["width"] == 360


def test_simulated_votes_are_marked_on_every_figure_and_a4_page(browser, rehearsal):
    page = browser.new_page()
    page.set_content(rehearsal)
    assert ["SIMULATED" in text for text in page.locator("svg").all_text_contents()] == [True] * 5
    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(sheets) > 2
    for sheet in sheets:
        assert (sheet.mediabox.width, sheet.mediabox.height) == pytest.approx((595, 842), abs=1)
        assert "watchedthesepictures" in "".join(sheet.extract_text().split())
