"""Stating a reading, repeating it, and the test of what it gives."""

import json
import shlex

import pytest
from support.commands import run
from support.vote_files import OBSERVERS, PANEL, cast, expected, long_rows, read, wide_rows

from midgrey.errors import MidgreyError
from midgrey.votes.options import Reading
from midgrey.votes.reading import read_votes

HEAD = "clip,s1,s2,s3,s4\n"
PARTED = [name.replace("_", "/") for name in PANEL]
BY_OBSERVER = [",".join(map(str, votes)) for votes in zip(*PANEL.values(), strict=True)]


def respondents(row):
    return "".join(row.format(who, votes) + "\n" for who, votes in zip(OBSERVERS, BY_OBSERVER, strict=True))


def screens(kind, answer):
    head = "subject,trial_type,trial_index,stimulus,response\ns1,html-button-response,0,Welcome,0\n"
    return head + long_rows(f"{{0}},{kind},1,{{1}},{answer}")


QUESTIONS = ",".join(f"Q{number}" for number in range(6))
SECOND_HALF = "".join(f"{v},{o},{s}\n" for o, s, v in expected()[12:])
TABLES = {
    "source alone": ("user,src,a1,b1,vote\n" + long_rows("{0},X,{1},{2}").replace("_", ","), PARTED),
    "covariates": (
        "place,grain,ACR,taps,slips,subject\n" + long_rows("{1},{2},1{2},0,{0}").replace("_", ","),
        PARTED,
    ),
    "footer under a signpost": (
        "File,Subjects-->,s1,s2,s3,s4\n" + wide_rows("{name},,{votes}") + ",,,,,\n,Years,31,22,47,50\n",
        PANEL,
    ),
    "note in a margin": (
        "clip,s1,,s2,s3,s4\n"
        + "".join(
            f"{name},{a},{'redo' * (name == 'sea_low')},{b},{c},{d}\n" for name, (a, b, c, d) in PANEL.items()
        ),
        PANEL,
    ),
    "training session": (
        "File,Session,s1,s2,s3,s4\n" + wide_rows("{name},Main,{votes}") + "x,Training,5,5,5,5\n",
        PANEL,
    ),
    "break": ("subject,clip,rating\n" + long_rows() + "s1,BREAK,\n", PANEL),
    "header in another order": (
        "subject,clip,rating\n"
        + "".join(long_rows().splitlines(True)[:12])
        + "rating,subject,clip\n"
        + SECOND_HALF,
        PANEL,
    ),
    "webMUSHRA": ("email,trial_id,rating_stimulus,rating_score\n" + long_rows().replace("_", ","), PARTED),
    "jsPsych": (screens("video-slider-response", "{2}"), PANEL),
    "jsPsych survey": (screens("survey-likert", '"{{""Q0"":{2}}}"'), PANEL),
    "LimeSurvey": (
        f"id,submitdate,lastpage,seed,{','.join(f'V[{name}]' for name in PANEL)},Age\n"
        + respondents("{0},today,2,7741,{1},33"),
        [f"V[{name}]" for name in PANEL],
    ),
    "Qualtrics": (
        f"Progress,ResponseId,{QUESTIONS}\nProgress,Response ID,{','.join(PANEL)}\n"
        + respondents("100,{0},{1}"),
        PANEL,
    ),
}


@pytest.mark.parametrize("table", TABLES)
def test_table_is_read_with_no_flags_and_again_by_its_reading(tmp_path, table):
    text, stimuli = TABLES[table]
    votes = read(tmp_path, text)
    assert (cast(votes), votes.doubts) == (expected(stimuli=stimuli), ())
    assert len(votes.coded("stimulus").names) == len(PANEL)
    (tmp_path / "saved.json").write_text(json.dumps(votes.reading), "utf-8")
    assert read(tmp_path, text, reading=tmp_path / "saved.json").frame.equals(votes.frame)


def test_printed_flags_and_saved_file_repeat_the_reading(tmp_path):
    votes = read(
        tmp_path, "Title\nclip,s1,s2,s3,s4,MOS\n" + wide_rows("{name},{votes},{mean}") + "Mean,3,3,3,3,3\n"
    )
    saved, path = tmp_path / "r.json", tmp_path / "votes.csv"
    for flags in ([*shlex.split(votes.reading["flags"]), "--save-reading", saved], ["--reading", saved]):
        assert run("export", path, "-o", tmp_path / "out.csv", *flags).status == 0
        assert cast(read_votes(tmp_path / "out.csv")) == expected()


def test_an_exact_reading_leaves_nothing_out(tmp_path):
    text = HEAD + wide_rows() + "Mean,3,3,3,3\n"
    stated = {"columns": "stimulus=clip", "vote_columns": "s*", "exact": True}
    assert len(cast(read(tmp_path, text, **stated))) == 28
    assert cast(read(tmp_path, text, rows="clip!=M*", **stated)) == expected()


def test_each_file_is_an_observer(tmp_path):
    for who in OBSERVERS:
        rows = "".join(f"{s},{v}\n" for o, s, v in expected() if o == who)
        (tmp_path / f"{who}.csv").write_text("Image,Vote\n" + rows, "utf-8")
    for source in (tmp_path, tmp_path / "s*.csv", sorted(tmp_path.iterdir())):
        assert cast(read_votes(source)) == expected()
    assert "24 votes by 4 observers" in run("analyse", *tmp_path.iterdir()).err
    (tmp_path / "s3.csv").write_text("Vote,Image\n4,sea_low\nx,sea_high\n", "utf-8")
    with pytest.raises(MidgreyError, match=r"s3\.csv, cell A3"):
        read_votes(tmp_path)


def test_header_rows_keep_one_person_one_observer(tmp_path):
    votes = read(
        tmp_path, "Subject,1,2,1,2\n,East,West,East,West\nfile,HD,HD,4K,4K\na.png,5,4,3,2\nb.png,2,2,1,1\n"
    )
    assert cast(votes)[:2] == [("1", "a.png/4K", 3), ("1", "a.png/HD", 5)]
    assert votes.coded("header_2").names == ("East", "West")


@pytest.mark.parametrize(
    ("text", "stated", "scores"),
    [
        ("Image,Method 1,Method 2,Result\n1,7,8,1\n1,8,9,1\n1,9,7,2\n", {}, [-1, -1, 1]),
        ("subject,vote,sid,path,sid2,path2\na,0.0,0,x,1,y\na,1.0,1,y,0,x\n", {}, [-1, 1]),
        ("user,left,right,choice\na,x,y,f\na,x,z,j\n", {"first_wins": "j"}, [1, -1]),
        ("scene,old_file,new_file,votes_old,votes_new\nsea,a.png,b.png,1,2\n", {}, [-1, 1, 1]),
        (",ref,q1\nref,0,2\nq1,1,0\n", {"layout": "wins"}, [1, 1, -1]),
    ],
)
def test_pairs_are_taken_the_right_way(tmp_path, text, stated, scores):
    votes = read(tmp_path, text, **stated)
    assert (votes.method.name, votes.frame["score"].to_list()) == ("pair", scores)


def test_sureal_pairs_listed_one_way_are_doubted_until_settled(tmp_path):
    text = "dis_videos = [{'asset_id': 0, 'path': 'x', 'os': {('a', 1): 0}}, {'asset_id': 1, 'path': 'y'}]"
    assert "--first-wins 0" in read(tmp_path, text, "v.py").doubts[0]
    votes = read(tmp_path, text, "v.py", first_wins=0)
    assert (votes.frame["score"].to_list(), votes.doubts) == ([-1], ())


def test_shares_of_a_total_are_anonymous_votes(tmp_path):
    votes = read(tmp_path, "image,c1,c2,c3,total\na,0.25,0.75,0,4\nb,0,0.5,0.5,2\nc,1,0,0,1\n")
    assert (votes.anonymous, votes.frame["score"].to_list()) == (True, [1, 2, 2, 2, 2, 3, 1])


def test_trace_of_one_programme_may_have_ids(tmp_path):
    votes = read(tmp_path, "ID,Time (s),Value\n" + "".join(f"{o},{t},3\n" for o in "12" for t in range(3)))
    assert (votes.coded("stimulus").names, votes.frame["time"].max()) == (("votes",), 2)


def test_lowest_mark_may_be_the_best_and_is_never_offered_as_missing(tmp_path):
    text = "subject,clip,rating\n" + "".join(
        f"{o},{s},{5 - v}\n" for o, s, v in expected()[:6] + expected()[18:]
    )
    text += "s5,sea_low,3\n" * 2
    with pytest.raises(MidgreyError, match="--scale 4:0") as refusal:
        read(tmp_path, text)
    assert "--missing" not in refusal.value.remedy
    assert cast(read(tmp_path, text, scale="4:0", method="acr"))[:6] == expected()[:6]


def test_questions_are_never_pooled(tmp_path):
    text = (
        "user,clip,rating_type,rating\n" + long_rows("{0},{1},range_a,{2}") + long_rows("{0},{1},range_b,1")
    )
    votes = read(tmp_path, text)
    assert (len(votes.coded("stimulus").names), "--by rating_type" in votes.doubts[0]) == (12, True)
    apart = read_votes(tmp_path / "votes.csv", Reading(apart="rating_type"))
    assert (len(apart.coded("stimulus").names), apart.doubts) == (6, ())


CONTRARY = HEAD + "".join(f"c{n},{1 + n % 5},{1 + n % 5},{1 + n % 5},{5 - n % 5}\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("user,clip,distance,vote\n1,a,near,2\n1,b,far,5\n2,a,far,4\n2,b,near,1\n", "--by distance"),
        (
            "user,clip,vote,context\n" + long_rows("{0},{1},{2},pc") + long_rows("{0},{1},3,tv"),
            "--by context",
        ),
        (CONTRARY, "s4 run against"),
    ],
)
def test_doubt_names_the_flag_that_settles_it(tmp_path, text, doubt):
    assert doubt in " ".join(read(tmp_path, text).doubts)


def test_implausible_guess_is_refused_and_implausible_statement_obeyed(tmp_path):
    text = "File,One,Two,Three\n" + "".join(f"{n}.png,2.5,3.05,{(20 + 9 * n) / 17:.6f}\n" for n in range(5))
    with pytest.raises(MidgreyError, match="steps of 1/17") as refusal:
        read(tmp_path, text)
    assert "was tried" not in refusal.value.remedy
    assert "steps of 1/17" in read(tmp_path, text, layout="wide").doubts[0]


@pytest.mark.parametrize("head", ["kuka,mikä,arvio\n", ""])
def test_advice_gives_the_votes(tmp_path, head):
    with pytest.raises(MidgreyError) as refusal:
        read(tmp_path, head + long_rows())
    flags, _, outcome = refusal.value.remedy.splitlines()[2].partition("  gives ")
    assert outcome.startswith("24 votes by 4 observers on 6 stimuli")
    run("export", tmp_path / "votes.csv", "-o", tmp_path / "out.csv", *shlex.split(flags))
    assert cast(read_votes(tmp_path / "out.csv")) == expected()


def test_a_stated_rule_adds_to_those_of_a_known_format(tmp_path):
    votes = read(tmp_path, screens("video-slider-response", "{2}"), rows="subject!=s4")
    assert cast(votes) == expected()[:18]


def test_a_choice_under_an_unknown_name_is_offered_both_ways(tmp_path):
    with pytest.raises(MidgreyError) as refusal:
        read(tmp_path, "user,left,right,key\na,x,y,f\na,z,x,j\nb,x,z,f\nb,y,z,f\n")
    assert "--column winner=key --first-wins f  gives 4 votes" in refusal.value.remedy
    assert "--first-wins j" in refusal.value.remedy


def test_no_metric_is_offered_as_votes_and_no_setting_as_an_observer(tmp_path):
    rows = "".join(
        f"{name},{crf},{sum(votes) / crf:.3f}\n" for name, votes in PANEL.items() for crf in (7, 9)
    )
    with pytest.raises(MidgreyError) as refusal:
        read(tmp_path, "sequence,crf,subjective\n" + rows)
    assert "was tried" not in refusal.value.remedy


def test_words_that_fill_a_column_are_not_offered_as_missing(tmp_path):
    with pytest.raises(MidgreyError, match="neither a number nor a grade") as refusal:
        read(tmp_path, "worker,image,response\n1,a,left\n1,b,right\n2,a,left\n")
    assert "--missing" not in refusal.value.remedy


def test_counts_under_the_grades_words_are_a_tally(tmp_path):
    votes = read(tmp_path, "clip,Excellent,Good,Fair,Poor,Bad,N\na,2,1,0,0,0,3\nb,0,0,0,1,1,2\n")
    assert (votes.anonymous, votes.frame["score"].to_list()) == (True, [5, 5, 4, 2, 1])
