import json
import subprocess
import sys

import pandas as pd
import polars as pl
import pytest

from midgrey.api.results import analyse
from midgrey.errors import MidgreyError

VOTES = {"observer": ["ann", "bo"] * 2, "stimulus": ["<b>", "<b>", "y", "y"], "score": [5, 4, 2, None]}


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_frame_gives_the_same_scores_as_its_file(frame, tmp_path):
    pl.DataFrame(VOTES).write_csv(tmp_path / "votes.csv")
    found = analyse(frame(VOTES), method="acr")
    assert [(row.stimulus, row.n, row.score) for row in found.stimuli] == [("<b>", 2, 4.5), ("y", 1, 2)]
    assert found.stimuli == analyse(str(tmp_path / "votes.csv"), method="acr").stimuli


def test_results_convert_to_frames():
    found = analyse(pl.DataFrame(VOTES), method="acr")
    assert found.to_polars().select("stimulus", "score").rows() == [("<b>", 4.5), ("y", 2)]
    observers = found.to_pandas("observers")
    assert (list(observers["votes"]), observers.attrs["settings"]["method"]) == ([2, 1], "acr")
    with pytest.raises(MidgreyError, match='Did you mean "observers"'):
        found.to_polars("observer")


def test_results_read_well_in_a_notebook_and_keep_names_as_text():
    found = analyse(pl.DataFrame(VOTES), method="acr", interval="calibrated")
    assert "stimuli=2" in repr(found)
    assert "interval='calibrated'" in repr(found)
    assert "<td>&lt;b&gt;</td><td>2</td><td>4.500</td>" in found._repr_html_()


def test_settings_record_every_option():
    frame = pl.DataFrame(VOTES).rename({"score": "q"})
    found = analyse(frame, columns={"score": "q"}, missing=-1, scale=(0, 10), min_correlation=0.5)
    expected = {"columns": {"score": "q"}, "missing": ["-1"], "scale": [0, 10], "screening": "correlation"}
    assert expected.items() <= json.loads(json.dumps(found.to_dict()))["settings"].items()


def test_plain_analysis_loads_no_heavy_package(tmp_path):
    pl.DataFrame(VOTES).write_csv(tmp_path / "votes.csv")
    script = (
        "import sys, midgrey.cli.app; from midgrey.api.results import analyse;"
        "analyse(sys.argv[1], method='acr', model='bias-inconsistency');"
        "heavy = {'scipy', 'matplotlib', 'av', 'numba', 'pandas', 'python_calamine', 'xlsxwriter'};"
        "print(sorted(heavy & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "votes.csv"]).strip() == b"[]"
