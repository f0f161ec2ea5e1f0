"""Shapes in which laboratories and their tools publish votes, with a panel whose votes are known."""

import json

import pytest
import xlsxwriter
from support.vote_files import OBSERVERS, PANEL, cast, expected, long_rows, read, wide_rows

from midgrey.api.results import analyse
from midgrey.api.votes import export
from midgrey.errors import MidgreyError
from midgrey.text import decode
from midgrey.votes.reading import read_votes

HEAD = "observer,stimulus,score\n"
LINES = (HEAD + long_rows()).splitlines()


def worded(*grades):
    return HEAD + "".join(f'{o},{s},"{grades[v - 1]}"\n' for o, s, v in expected())


def sujson(**last_score):
    scores = [
        {"id": at, "question_id": 1, "pvs_id": s, "score": v} for at, (_, s, v) in enumerate(expected())
    ]
    scores[-1] |= last_score
    return json.dumps(
        {
            "src": [{"id": 1, "name": "all"}],
            "pvs": [{"id": name, "src_id": 1, "path": f"/clips/{name}"} for name in PANEL],
            "trials": [{"id": at, "subject_id": v[0], "score_id": at} for at, v in enumerate(expected())],
            "scores": [*scores, {"id": 99, "question_id": 2, "pvs_id": "sea_low", "score": 1.75}],
        }
    )


BY_OBSERVER = {who: [{"video": s, "score": v} for o, s, v in expected() if o == who] for who in OBSERVERS}
SAME = {
    "whole rows quoted": "".join(f'"{line}"\r\n' for line in LINES),
    "whole rows before empty columns": "".join(f"{line};;\r\n" for line in LINES),
    "mechanical turk": "HITId,WorkerId,Input.video_url,Answer.quality\n" + long_rows("H1,{0},{1},{2}"),
    "psychopy": "participant,movie,slider.response,slider.rt\n" + long_rows("{0},{1},{2},1.{2}"),
    "chinese in gbk": ("受试者,视频,评分\n" + long_rows()).encode("gbk"),
    "full-width digit": HEAD + long_rows().replace("s1", "s\uff11", 2).replace("s\uff11", "s1", 1),
    "untidy rating type": "user_ID,video_name,rating_type,rating\n"
    + long_rows("{0},{1},radio,{2}").replace("radio", "Radio.", 1),
    "french": worded("Mauvaise", "Médiocre", "Assez bonne", "Bonne", "Excellente"),
    "german": worded("schlecht", "dürftig", "ordentlich", "gut", "ausgezeichnet"),
    "spanish": worded(
        "Muy molesta", "Molesta", "Ligeramente molesta", "Perceptible, pero no molesta", "Imperceptible"
    ),
    "chinese": worded(*"劣差中良优"),
    "json by observer": json.dumps(BY_OBSERVER),
    "json records by observer": json.dumps([{"subject": o, "ratings": v} for o, v in BY_OBSERVER.items()]),
    "json marks by name": json.dumps(
        [{"video": name, "votes": dict(zip(OBSERVERS, votes, strict=True))} for name, votes in PANEL.items()]
    ),
    "sujson": sujson(),
    "json beside other lists": json.dumps(
        {"people": [{"age": 30}], "votes": [{"user": o, "video": s, "score": v} for o, s, v in expected()]}
    ),
    "out of five": HEAD + long_rows("{0},{1},{2}/5"),
    "row names from R": HEAD + "".join(f"{at},{line}\n" for at, line in enumerate(LINES[1:], 1)),
    "observers under ID": "ID,video,score\n" + long_rows(),
    "each observer's log": "file,observer,clip,score\n" + long_rows("{0}.csv,{0},{1},{2}"),
    "who had training": "observer,clip,score,training\n"
    + long_rows("{0},{1},{2},no").replace(",no", ",yes", len(PANEL)),
}


@pytest.mark.parametrize("shape", SAME)
def test_shape_gives_the_same_votes(tmp_path, shape):
    assert cast(read(tmp_path, SAME[shape])) == expected()


def test_rows_in_one_column_of_a_workbook_are_split(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "v.xlsx") as book:
        book.add_worksheet().write_column(0, 0, LINES)
    assert cast(read_votes(tmp_path / "v.xlsx")) == expected()


def tallies(head, row):
    counts = {name: ",".join(str(votes.count(g)) for g in range(1, 6)) for name, votes in PANEL.items()}
    return head + "".join(row.format(name, counts[name], sum(votes) / 4) for name, votes in PANEL.items())


@pytest.mark.parametrize(
    "content",
    [
        tallies("image_name,c1,c2,c3,c4,c5,c_total,MOS\n", "{0},{1},4,{2}\n"),
        tallies("video,1,2,3,4,5\n", "{0},{1}\n"),
        json.dumps([{"video": name, "scores": votes} for name, votes in PANEL.items()]),
    ],
)
def test_counts_and_lists_are_votes_of_nobody_in_particular(tmp_path, content):
    votes = read(tmp_path, content)
    assert votes.anonymous
    assert sorted(vote[1:] for vote in cast(votes)) == sorted(vote[1:] for vote in expected())


def test_five_observers_who_use_zero_are_not_a_tally(tmp_path):
    rows = "".join(f"clip{n},{n},{n + 1},{n},{n + 2},{n},{n + 0.6}\n" for n in range(8))
    assert read(tmp_path, "video,1,2,3,4,5,MOS\n" + rows).frame["score"].count() == 40


@pytest.mark.parametrize("head", ["sequence,QP_value", "sequence,rate", "scene,camera", "image,quality"])
def test_a_column_that_tells_the_clips_apart_is_their_condition(tmp_path, head):
    votes = read(tmp_path, f"observer,{head},score\n" + long_rows().replace("_", ","))
    assert cast(votes) == expected(stimuli=[name.replace("_", "/") for name in PANEL])


@pytest.mark.parametrize("column", ["session", "screen_resolution", "resolution"])
def test_a_fact_about_the_viewing_does_not_split_a_stimulus(tmp_path, column):
    votes = read(tmp_path, f"observer,video,score,{column}\n" + long_rows("{0},{1},{2},at {0}"))
    assert cast(votes) == expected()


def test_conditions_of_a_pair_may_span_columns(tmp_path):
    content = "observer,scene,type1,level1,type2,level2,selected\na,car,DQ,1,NN,4,1\nb,car,NN,4,DQ,7,2\n"
    found = read(tmp_path, content).frame.select("first", "second", "score").rows()
    assert found == [("DQ 1", "NN 4", -1), ("NN 4", "DQ 7", 1)]


NUMBERED = [(o, s, 1 + (o * s) % 5) for o in range(1, 5) for s in range(1, 6)]
NO_HEADER = "".join(f"{o},{s},{v}\n" for o, s, v in NUMBERED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NO_HEADER, "--column observer=A --column stimulus=B --column score=C"),
        ("".join(f"{o},{s},{v},{v},3,{v}\n" for o, s, v in NUMBERED), "Add a header row"),
        (",x,y,z,w\nx,0,9,9,9\ny,1,0,7,6\nz,1,3,0,4\nw,1,4,6,0\n", "same names along the top"),
        ("observer,scene,condition_A,is_A_selected\na,car,x,1\nb,car,y,0\n", "to be the score"),
        (worded("Bad", "Poor", "Mediocre", "Good", "Excellent"), "not those of one scale"),
        (json.dumps({"mos_j": [1.5, 4.5, 3], "bias_i": [0.1, -0.1]}), "holds results"),
        (HEAD + "s1,a,4/5\ns1,b,4/10\n", 'cell C3: "4/10" is out of 10'),
        (sujson(question_id=2), "several questions"),
        (sujson(pvs_id=["sea_low", "sea_high"]), "one listed PVS"),
    ],
)
def test_what_only_looks_like_votes_is_refused(tmp_path, content, message):
    with pytest.raises(MidgreyError, match=message):
        read(tmp_path, content)


def test_a_long_table_with_no_header_is_read_by_letters(tmp_path):
    votes = read(tmp_path, NO_HEADER, columns=["observer=A", "stimulus=B", "score=C"])
    assert cast(votes) == [(str(o), str(s), v) for o, s, v in NUMBERED]


def test_a_few_chinese_names_are_not_taken_for_korean():
    text = "observer,score\n张伟,4\n王芳,5\n"
    assert decode(text.encode("gbk"), "file")[0] == text


@pytest.mark.parametrize(
    ("name", "form"), [("e.csv", "long"), ("e.csv", "wide"), ("e.xlsx", "wide"), ("e.json", None)]
)
def test_an_unstated_variant_stays_unstated(tmp_path, name, form):
    votes = read(tmp_path, HEAD + long_rows(), method="dscqs")
    assert "variant" not in votes.method.title
    export(tmp_path / "votes.csv", tmp_path / name, form=form, method="dscqs")
    settings = analyse(tmp_path / name).settings
    assert (settings.method, settings.variant) == ("dscqs", None)
    assert cast(read_votes(tmp_path / name)) == expected()


def test_a_stated_variant_is_kept(tmp_path):
    votes = read(tmp_path, "observer,stimulus,score,method,variant\n" + long_rows("{0},{1},{2},dsis,2"))
    assert votes.variant == 2
    assert votes.method.title.endswith("variant II")


def test_many_names_each_keep_their_own_code(tmp_path):
    names = [f"clip{number * 7 % 3000}" for number in range(6000)]
    coded = read(tmp_path, HEAD + "".join(f"a,{name},3\n" for name in names)).coded("stimulus")
    assert [coded.names[code] for code in coded.codes] == names


def test_a_bit_rate_that_changes_during_a_trace_does_not_split_it(tmp_path):
    samples = "".join(long_rows(f"{{0}},{{1}},{t},{500 + 500 * (t % 2)},{{2}}") for t in range(4))
    votes = read(tmp_path, "observer,video,time,bitrate,score\n" + samples)
    assert cast(votes) == sorted(expected() * 4)


def test_an_answer_of_left_or_right_names_the_winner(tmp_path):
    votes = read(tmp_path, "user,method_1,method_2,answer\na,x,y,left\nb,x,y,right\n")
    assert votes.frame.select("first", "second", "score").rows() == [("x", "y", -1), ("x", "y", 1)]


FILES = [f"{name}.mp4" for name in PANEL]


def test_a_column_of_files_is_the_stimulus_whatever_its_name(tmp_path):
    votes = read(tmp_path, "observer,reference,distorted,score\n" + long_rows("{0},all.mp4,{1}.mp4,{2}"))
    assert cast(votes) == expected(stimuli=FILES)


def test_a_question_beside_the_clips_is_no_stimulus(tmp_path):
    columns = zip(OBSERVERS, *PANEL.values(), strict=True)
    rows = "".join(f"{','.join(map(str, row))},{number}\n" for number, row in enumerate(columns, 1))
    assert cast(read(tmp_path, f"Subject,{','.join(FILES)},Boredom\n{rows}")) == expected(stimuli=FILES)


def test_a_level_beside_named_people_is_no_observer(tmp_path):
    people = ("Ann", "Ben", "Cat", "Dan")
    content = f"File,Noise level,{','.join(people)}\n" + wide_rows("{name},{top},{votes}")
    assert cast(read(tmp_path, content)) == expected(observers=people)


def two_columns_each(endings, cells):
    head = ",".join(f"{who}_{ending}" for who in OBSERVERS for ending in endings)
    rows = "".join(f"{name},{','.join(map(cells, votes))}\n" for name, votes in PANEL.items())
    return f"video,{head}\n{rows}"


def test_two_columns_for_each_observer_are_not_two_observers(tmp_path):
    assert cast(read(tmp_path, two_columns_each(("ref", "test"), lambda v: f"90,{90 - v}"))) == expected()
    again = two_columns_each(("run1", "run2"), lambda v: f"{v},{v}")
    assert cast(read(tmp_path, again)) == sorted(expected() * 2)
    numbered = again.replace("_run", "_").replace(",s", ",user")
    assert read(tmp_path, numbered).frame["observer"].n_unique() == len(OBSERVERS)
    with pytest.raises(MidgreyError, match="several kinds of vote"):
        read(tmp_path, two_columns_each(("score", "time"), lambda v: f"{v},2"))


def test_numbered_columns_of_an_observer_are_repetitions_unless_told_otherwise(tmp_path):
    content = two_columns_each("12", lambda v: f"{v},{v}")
    votes = read(tmp_path, content)
    assert cast(votes) == sorted(expected() * 2)
    assert "s1_1 and s1_2 are taken as one observer's" in " ".join(votes.notes)
    apart = read(tmp_path, content, layout="wide")
    assert apart.frame["observer"].n_unique() == 8
    assert "s1_1 and s1_2 are taken as different observers" in " ".join(apart.notes)


def test_marks_are_matched_by_name_wherever_their_columns_stand(tmp_path):
    rows = "a,80,70,60,50\nb,,90,20,\nc,60,,,\nd,,,,\n"
    content = "video,ref Ann,ref Ben,test Ben,test Ann\n" + rows
    assert cast(read(tmp_path, content, layout="wide")) == [
        ("Ann", "a", 30),
        ("Ben", "a", 10),
        ("Ben", "b", 70),
    ]


def test_marks_out_of_ten_state_their_scale(tmp_path):
    scale = read(tmp_path, HEAD + "s1,a,2/10\ns1,b,4/10\n").scale
    assert (scale.low, scale.high) == (0, 10)


@pytest.mark.parametrize(
    "content",
    [
        "user,winner,loser\na,x,y\nb,z,x\n",
        "user,chosen,rejected\na,x,y\nb,z,x\n",
        "user,model_a,model_b,winner\na,x,y,model_a\nb,x,z,model_b\n",
    ],
)
def test_winner_and_loser_make_a_pair(tmp_path, content):
    rows = read(tmp_path, content).frame.select("first", "second", "score").rows()
    assert [(a, b) if score < 0 else (b, a) for a, b, score in rows] == [("x", "y"), ("z", "x")]


def test_laboratories_that_each_number_from_one_have_different_observers(tmp_path):
    content = "lab,observer,clip,score\n" + long_rows("A,{0},{1},{2}") + long_rows("B,{0},{1},{2}")
    people = [[f"{lab} {who}" for who in OBSERVERS] for lab in "AB"]
    assert cast(read(tmp_path, content)) == expected(people[0]) + expected(people[1])
    assert cast(read(tmp_path, content, columns="observer=observer")) == sorted(expected() * 2)
    graded = read(tmp_path, content.replace("clip", "clip,quality").replace("_", ","))
    assert (graded.frame["observer"].n_unique(), graded.frame["stimulus"].n_unique()) == (8, 6)


def test_one_number_in_several_spellings_is_one_observer(tmp_path):
    votes = read(tmp_path, HEAD + "7,a,1\n07,b,2\n7.0,c,3\n7.1,d,4\n7.10,e,5\n")
    assert votes.coded("observer").names == ("7", "7.1", "7.10")


def test_the_order_of_showing_and_the_sessions_clock_name_no_stimulus(tmp_path):
    trials = [(who, clip, qp) for who in range(3) for clip in "ab" for qp in (22, 27, 32)]
    rows = "".join(f"{o},{(at + o) % 6},{clip},{qp},3\n" for at, (o, clip, qp) in enumerate(trials))
    timed = "".join(f"{o},{at % 6 * 15},{clip},{qp},3\n" for at, (o, clip, qp) in enumerate(trials))
    for content in ("user,sequence,source,condition,score\n" + rows, "user,time,source,qp,score\n" + timed):
        names = read(tmp_path, content).coded("stimulus").names
        assert names == ("a/22", "a/27", "a/32", "b/22", "b/27", "b/32")
