import json

import pytest
from support.commands import run
from support.panels import table, votes_of
from support.reports import subject_of

from midgrey.report.blocks import Chart, Finding, Table
from midgrey.report.sections import screening

# o1 lies exactly 2 S above the panel on the first stimulus, and as far below on the second.
VOTES = table({"a/x": [5, 2, 2, 3, 3, 3, 3], "b/x": [1, 4, 4, 3, 3, 3, 3]})


def section(kind, **options):
    return [b for b in screening.blocks(subject_of(votes_of(VOTES), **options)) if isinstance(b, kind)]


def test_without_a_rule_every_vote_counts_and_the_command_says_whom_kurtosis_would_reject(tmp_path):
    VOTES.write_csv(tmp_path / "votes.csv")
    line = ("analyse", tmp_path / "votes.csv", "--method", "dsis", "--format", "json")
    result = run(*line)
    found = json.loads(result.out)
    assert "would reject 1 of 7 observers: o1." in result.err
    assert (found["stimuli"][0]["n"], found["settings"]["screening"]) == (7, "none")
    assert (found["observers"][0]["rejected"], found["observers"][0]["would_reject"]) == (False, True)
    assert "would reject" not in run(*line, "--screening", "none").err


def test_without_a_rule_the_report_gives_verdicts_and_both_sets_of_scores():
    verdicts, *_, stimuli = section(Table, screening_advice=True)
    assert "before screening" in section(Finding, screening_advice=True)[0].claim
    assert verdicts.rows[0][3].startswith("Rejected: 2 of 2 votes")
    assert stimuli.rows[0] == ("a/x", "7", "3.00 ± 0.74", "6", "2.67 ± 0.41", "−0.33")


def test_screening_declined_leaves_no_section():
    assert section(object, screening="none") == []


def test_named_rule_says_that_the_scores_are_screened():
    (finding,) = section(Finding, screening="kurtosis")
    assert ("after screening" in finding.claim, "(o1)" in finding.evidence) == (True, True)


def test_figure_shows_each_observers_bias_and_inconsistency():
    (chart,) = section(Chart, model="bias-inconsistency")
    observers = subject_of(votes_of(VOTES), model="bias-inconsistency").analysis.observers
    drawn = chart.draw().axes[0].lines[-1].get_xydata()
    assert drawn.ravel() == pytest.approx([value for o in observers for value in (o.bias, o.inconsistency)])
