"""Tables that pass for something else."""

import math

import pytest
from support.vote_files import OBSERVERS, PANEL, cast, expected, long_rows, read, wide_rows

from midgrey.errors import MidgreyError
from midgrey.votes.reading import read_votes


def test_a_first_vote_that_was_missed_is_no_header(tmp_path):
    votes = read(
        tmp_path, "rating,clip\nNA,a.mp4\n4,b.mp4\n2,c.mp4\n", columns=["score=rating", "observer=@file"]
    )
    assert votes.frame["stimulus", "score"].rows() == [("a.mp4", None), ("b.mp4", 4), ("c.mp4", 2)]


def test_a_range_of_letters_ends_at_the_letter_and_not_at_a_column_of_that_name(tmp_path):
    header = f"clip,{','.join(f's{n}' for n in range(13))},N\n"
    rows = "".join(f"{name},{f'{vote},' * 13}13\n" for name, vote in (("a", 20), ("b", 80)))
    votes = read(tmp_path, header + rows, layout="wide", vote_columns="B:N")
    assert votes.frame["score"].to_list() == [20] * 13 + [80] * 13


def test_the_best_stimulus_of_a_transposed_table_is_kept(tmp_path):
    names = [f"{source}_{rate}k.png" for source in ("pond", "mill") for rate in (8000, 2000, 500)]
    rows = "".join(f"{who},10,{4 + who % 2},1,5,{3 + who % 2},2\n" for who in range(101, 107))
    assert read(tmp_path, f"ID,{','.join(names)}\n{rows}", scale="0:10").coded("stimulus").names == tuple(
        names
    )


def test_a_metric_does_not_name_the_stimuli(tmp_path):
    rows = [
        f"{n.replace('_', ',')},{50.5 + at},{','.join(map(str, v))}"
        for at, (n, v) in enumerate(PANEL.items())
    ]
    votes = read(tmp_path, "\n".join([f"SRC,HRC,vmaf,{','.join(OBSERVERS)}", *rows]))
    assert cast(votes) == expected(stimuli=[name.replace("_", "/") for name in PANEL])


def test_a_last_row_that_holds_the_mean_is_left_out_whatever_its_name(tmp_path):
    rows = "a,1.5,2.5,1.5,2.0\nb,4.5,3.5,4.5,5.0\nc,2.5,3.5,2.0,3.0\nd,3.5,4.5,4.0,4.0\nsrednia,3,3.5,3,3.5\n"
    assert read(tmp_path, "clip,s1,s2,s3,s4\n" + rows).coded("stimulus").names == tuple("abcd")
    stated = {"columns": "stimulus=clip", "vote_columns": "s*", "exact": True}
    (doubt,) = read(tmp_path, "clip,s1,s2,s3,s4\n" + rows, **stated).doubts
    assert '"srednia"' in doubt
    assert not read(tmp_path, "clip,s1,s2,s3,s4\n" + wide_rows()).doubts


def test_a_reference_that_scores_last_is_doubted_until_the_scale_is_turned(tmp_path):
    table = "observer,stimulus,score\n" + long_rows().replace("_low", "_ref")
    (doubt,) = read(tmp_path, table).doubts
    assert "--reverse" in doubt
    assert not read(tmp_path, table, reverse=True).doubts


def test_a_log_with_no_header_is_not_read_as_a_panel(tmp_path):
    rows = [f"{who},{shown},{vote},{1 + at * 7 % 11 / 4}" for at, (who, shown, vote) in enumerate(expected())]
    with pytest.raises(MidgreyError, match="--column observer=A --column stimulus=B --column score=C"):
        read(tmp_path, "\n".join(rows))


def test_a_slider_with_fine_steps_is_not_taken_for_means(tmp_path):
    rows = [f"clip{n},{','.join(str(1 + (n * 11 + who * 2 + 1) / 16) for who in range(6))}" for n in range(5)]
    votes = read(tmp_path, "\n".join(["clip,ann,bob,cy,di,eve,flo", *rows]), layout="wide")
    assert (len(votes.frame), votes.doubts) == (30, ())


def test_a_file_whose_columns_are_named_otherwise_is_joined_or_doubted(tmp_path):
    headers = {"a": "user_id,clip,rating", "b": "User ID,Clip,Rating", "c": "kto,plik,ocena"}
    for who, header in headers.items():
        (tmp_path / f"{who}.csv").write_text(f"{header}\n{who},pond,4\n{who},mill,2\n")
    votes = read_votes(tmp_path)
    assert cast(votes) == [("a", "mill", 2), ("a", "pond", 4), ("b", "mill", 2), ("b", "pond", 4)]
    assert [doubt.split(".")[0] for doubt in votes.doubts] == ["No vote is counted from c"]


def test_a_code_fence_is_no_row(tmp_path):
    votes = read(tmp_path, f"```csv\nclip,{','.join(OBSERVERS)}\n{wide_rows()}```\n")
    assert (cast(votes), votes.coded("stimulus").names) == (expected(), tuple(PANEL))


def test_a_matrix_with_an_observer_in_each_row_is_doubted(tmp_path):
    table = "\n".join(",".join(map(str, row)) for row in zip(*PANEL.values(), strict=True))
    (doubt,) = read(tmp_path, table).doubts
    assert "--layout transposed" in doubt
    assert not read(tmp_path, table, layout="transposed").doubts


def test_webmushras_likert_file_is_read(tmp_path):
    rows = [
        f't,{who},{shown.split("_")[0]}," {vote} ",{shown.split("_")[1]},4100'
        for who, shown, vote in expected()
    ]
    votes = read(
        tmp_path, "\n".join(["session_test_id,code,trial_id,stimuli_rating,stimuli,rating_time", *rows])
    )
    assert cast(votes) == expected(stimuli=[name.replace("_", "/") for name in PANEL])


def test_limesurveys_answer_codes_are_not_taken_for_grades(tmp_path):
    with pytest.raises(MidgreyError, match="answer codes"):
        read(tmp_path, "id,submitdate,lastpage,Q[a],Q[b]\n1,,1,AO01,AO04\n2,,1,AO02,AO05\n")


def test_a_trials_number_does_not_explain_votes_on_two_displays(tmp_path):
    rows = [
        f"{who},{name},{votes[at]},{display},{6 * turn + n + 1}"
        for at, who in enumerate(OBSERVERS)
        for turn, display in enumerate(("oled", "lcd"))
        for n, (name, votes) in enumerate(PANEL.items())
    ]
    (doubt,) = read(tmp_path, "\n".join(["observer,stimulus,score,display,trial", *rows])).doubts
    assert "--by display" in doubt


def test_a_level_called_average_is_kept_beside_fractional_summaries(tmp_path):
    rows = wide_rows("{name},fast,{votes},{mean},0.8,0.7").replace("fast", "average", 2)
    assert cast(read(tmp_path, "clip,motion,s1,s2,s3,s4,MOS,SD,CI\n" + rows)) == expected()


def test_a_small_panels_numbers_in_the_corner_column_are_no_votes(tmp_path):
    rows = [",".join(map(str, row)) for row in zip("1234", *PANEL.values(), strict=True)]
    names = [f"{name}.png" for name in PANEL]
    assert cast(read(tmp_path, "\n".join([f",{','.join(names)}", *rows]))) == expected("1234", names)


def test_a_word_that_no_other_name_shares_is_doubted_in_a_row_or_a_column(tmp_path):
    table = f"clip,{','.join(OBSERVERS)}\n{wide_rows()}"
    (doubt,) = read(tmp_path, table + "Mood,1,3,2,2\n").doubts
    assert "--rows '!8'" in doubt
    assert not read(tmp_path, table + "anchor,1,1,2,2\n").doubts
    rows = "s1,5,3,1,2\ns2,4,3,2,1\n"
    assert "votes: Mood." in read(tmp_path, "subject,Video 1,Video 2,Video 3,Mood\n" + rows).doubts[0]
    assert not read(tmp_path, "subject,h264,h265,h266,av1\n" + rows).doubts


def test_a_matrix_of_measurements_in_different_units_is_refused(tmp_path):
    rows = [",".join(f"{unit * math.sin(n * unit):.6f}" for n in range(40)) for unit in (7, 0.3, 0.2)]
    with pytest.raises(MidgreyError, match="different units") as refusal:
        read(tmp_path, "\n".join(rows))
    assert "was tried" not in refusal.value.remedy


def test_advice_for_a_log_leaves_out_its_opening_trials_and_names_no_stimulus_by_a_metric(tmp_path):
    rows = []
    for at, who in enumerate(OBSERVERS):
        rows.append(f"{who},demo,mid,3,30.5,TRUE")
        rows += [
            f"{who},{n.replace('_', ',')},{v[at]},{31.5 + k},FALSE" for k, (n, v) in enumerate(PANEL.items())
        ]
    with pytest.raises(MidgreyError) as refusal:
        read(tmp_path, "\n".join(rows))
    flags = "--rows 'F!=TRUE' --column observer=A --column stimulus=B+C --column score=D"
    assert refusal.value.remedy.splitlines()[2].startswith(f"  {flags}  gives 24 votes")


def test_a_wider_scale_is_not_advised_where_it_gives_no_votes(tmp_path):
    table = "clip,Ann,Bo,Years,Cy,Di\n" + "".join(
        f"{name},{a},{b},{31 + at},{c},{d}\n" for at, (name, (a, b, c, d)) in enumerate(PANEL.items())
    )
    with pytest.raises(MidgreyError, match=r"--scale 1:36 was tried.*under Years"):
        read(tmp_path, table)


def test_a_scene_called_fair_does_not_turn_the_choices_above_it_into_a_header(tmp_path):
    votes = read(tmp_path, "scene,Method 1,Method 2,winner\nbarn,x,y,x\nbarn,y,z,z\nfair,x,z,x\n")
    assert votes.frame["score"].to_list() == [-1, 1, -1]


def test_stimuli_named_by_the_time_of_day_are_doubted(tmp_path):
    table = "when,s1,s2,s3,s4\n" + wide_rows("2031-03-01 10:0{number}:00,{votes}")
    (doubt,) = read(tmp_path, table).doubts
    assert "named by a time" in doubt


def test_a_letter_is_not_taken_for_a_column_of_that_name(tmp_path):
    text = "who,a,b\ns1,2,4\ns2,1,5\n"
    votes = read(tmp_path, text, layout="transposed", columns="observer=@A", vote_columns="@B:@C")
    assert cast(votes) == [("s1", "a", 2), ("s1", "b", 4), ("s2", "a", 1), ("s2", "b", 5)]
    with pytest.raises(MidgreyError, match="both as votes and as the observer"):
        read(tmp_path, text, layout="transposed", columns="observer=a", vote_columns="@B:@C", exact=True)


def test_a_stray_full_stop_makes_no_second_source(tmp_path):
    rows = long_rows().replace("_", ",").replace("park", "park.", 1)
    votes = read(tmp_path, "observer,source,condition,score\n" + rows)
    assert (len(votes.coded("stimulus").names), len(votes.coded("source").names)) == (6, 3)


def test_an_observer_named_unlike_the_series_is_kept_or_doubted(tmp_path):
    assert len(cast(read(tmp_path, "clip,s1 (redo),s2,s3,s4\n" + wide_rows()))) == 24
    grades = [1, 1, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5]
    rows = (f"c{n},{g},{g},{n % 5 + 1},{g},{g}\n" for n, g in enumerate(grades))
    table = "clip,s1,s2,s3,s4,Ann\n" + "".join(rows)
    assert "Ann is not counted" in read(tmp_path, table).doubts[0]
    assert not read(tmp_path, table, vote_columns="s*").doubts


def test_webmushras_columns_may_come_in_any_order(tmp_path):
    rows = "".join(f"{v},{s.split('_')[1]},{s.split('_')[0]},{o}\n" for o, s, v in expected())
    votes = read(tmp_path, "rating_score,rating_stimulus,trial_id,session_uuid\n" + rows)
    assert cast(votes) == expected(stimuli=[name.replace("_", "/") for name in PANEL])


@pytest.mark.parametrize(
    ("row", "slip"), [("n/a,sea_low", "observer n/a"), ("s2,see_low", "stimulus see_low")]
)
def test_a_slip_in_a_name_is_doubted_but_someone_who_left_early_is_not(tmp_path, row, slip):
    table = "observer,stimulus,score\n" + long_rows()
    (doubt,) = read(tmp_path, table.replace("s2,sea_low", row)).doubts
    assert slip in doubt
    assert not read(tmp_path, table + "s5,sea_low,2\n").doubts
