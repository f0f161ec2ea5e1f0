import pytest
from support.vote_files import cast, expected, long_rows, read

from midgrey.errors import MidgreyError

HEAD = "observer,stimulus,score\n"
CLEAN = HEAD + long_rows()
WORDS = ("", "Bad", "poor", "FAIR", "4 - Good", "Excellent")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": "Subject;PVS;Rating\r\n" + long_rows("{0};{1};{2},0\r"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padding": ' User_ID , "Video Name" , VOTE \n' + long_rows(' {0} , "{1}" ,\xa0{2}'),
    "title and footer": "Test of 3 May, room 2\n\n" + CLEAN + "\nMean,,3.0\nExported by Lab 2\n",
    "joined files": CLEAN.replace("s3,café_high", HEAD + "s3,café_high"),
    "letter case": CLEAN.replace("s4,sea_low", "S4,Sea_Low"),
    "grade words": HEAD + "".join(f"{o},{s},{WORDS[v]}\n" for o, s, v in expected()),
    "named people": "Name,Video,Rating\n" + long_rows(),
    "compound name": "subject #,day,pvs,ACR score\n" + long_rows("{0},2,{1},{2}"),
    "microsoft": "HITId,workerid,file,vote\n" + long_rows("H1,{0},{1},{2}"),
    "clock time": "user_number,pvs_id,rating,time\n" + long_rows("{0},{1},{2},10:15:0{2}"),
    "response time": "subject,clip,rating,time\n" + long_rows("{0},{1},{2},1.{2}"),
    "mos beside": "subject,clip,rating,MOS\n" + long_rows("{0},{1},{2},3.5"),
    "practice": "subject,clip,rating,kind\ns1,demo,3,training\n" + long_rows("{0},{1},{2},test"),
}


@pytest.mark.parametrize("saved", SAVED)
def test_file_as_people_save_it_gives_the_clean_votes(tmp_path, saved):
    votes = read(tmp_path, SAVED[saved])
    assert cast(votes) == expected()
    assert "time" not in votes.frame


def test_unknown_columns_are_named_by_flag(tmp_path):
    text = "kuka,mikä,arvio\n" + long_rows()
    with pytest.raises(MidgreyError, match="--column"):
        read(tmp_path, text)
    assert cast(read(tmp_path, text, columns=["observer=kuka", "stimulus=MIKÄ", "score=arvio"])) == expected()
    assert cast(read(tmp_path, long_rows(), columns=["observer=A", "stimulus=B", "score=C"])) == expected()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subject,clip,rating,score\ns1,a,3,60\ns1,b,4,70\n", "--column score=score"),
        (HEAD + "s1,a,3\n,b,4\ns2,a,3\n", "cell A3"),
        (HEAD + "s1,a,3\ns1,b,3,5\ns2,a,3\n", "cell D3"),
        (HEAD + 's1,a,3\ns1,"b,3\ns2,a,3\n', "quotation mark"),
        (HEAD + "s1,a,good\ns1,b,annoying\n", "several scales"),
        (HEAD, "no votes"),
        ("", "is empty"),
        (b"\x89PNG\0\0\0\0\0\0\0\0", "not text"),
    ],
)
def test_doubtful_file_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(MidgreyError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("marks", "ends"),
    [(range(1, 6), (1, 5)), (range(-3, 4), (-3, 3)), (range(1, 10), (1, 9)), (range(11), (0, 10)),
     (range(5, 95), (0, 100)), (range(-9, 60), (-100, 100))],
)  # fmt: skip
def test_scale_is_the_narrowest_common_one(tmp_path, marks, ends):
    scale = read(tmp_path, HEAD + "".join(f"s1,clip{at},{mark}\n" for at, mark in enumerate(marks))).scale
    assert (scale.low, scale.high) == ends


def test_second_vote_is_a_repetition(tmp_path):
    assert read(tmp_path, HEAD + "s1,a,3\ns2,a,4\ns1,a,5\n").frame["repetition"].to_list() == [1, 1, 2]


def test_one_video_under_two_codecs_is_two_stimuli(tmp_path):
    rows = "".join(f"{who},park,{codec},2 Mbps,3\n" for who in "ab" for codec in ("h264", "av1"))
    votes = read(tmp_path, "subject,video,codec,bitrate,score\n" + rows)
    assert votes.coded("stimulus").names == ("park/h264", "park/av1")
    assert set(votes.frame["bitrate"]) == {2e6}
    assert votes.coded("bitrate").names == ("2 Mbps",)


def test_one_video_under_two_methods_is_two_stimuli(tmp_path):
    rows = "".join(f"{who},park,{method},3\n" for who in "ab" for method in ("ours", "bicubic"))
    assert len(read(tmp_path, "subject,video,method,score\n" + rows).coded("stimulus").names) == 2


@pytest.mark.parametrize(
    "text",
    [
        "observer,stimulus,ref_score,test_score\ns1,a,80,50\ns1,b,60,70\n",
        "observer,stimulus,A,B,reference\ns1,a,80,50,A\ns1,b,70,60,B\n",
        "observer,stimulus,difference\ns1,a,30\ns1,b,-10\n",
    ],
)
def test_dscqs_score_is_reference_minus_test(tmp_path, text):
    assert cast(read(tmp_path, text, method="dscqs")) == [("s1", "a", 30), ("s1", "b", -10)]


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [("is_A_selected", 1, 0), ("is_B_selected", 0, 1), ("selection", 1, 2), ("winner", "x", "z"),
     ("choice", "left", "Right"), ("is_A_selected", "TRUE", "FALSE")],
)  # fmt: skip
def test_each_way_to_write_a_winner_agrees(tmp_path, column, first, second):
    votes = read(tmp_path, f"observer,condition_A,condition_B,{column}\no,x,y,{first}\no,y,z,{second}\n")
    assert votes.frame.select("first", "second", "score").rows() == [("x", "y", -1), ("y", "z", 1)]
    assert votes.method.name == "pair"


def test_choice_of_0_or_1_is_not_guessed_at(tmp_path):
    with pytest.raises(MidgreyError, match="--first-wins 0  gives 2 votes"):
        read(tmp_path, "observer,left,right,choice\no,x,y,0\no,y,z,1\n")


def test_avrateng_bookkeeping_and_skips_are_not_votes(tmp_path):
    rows = [
        "user_ID,stimuli_ID,stimuli_file,rating_type,rating,timestamp",
        "1,-1,,user_registered,-1,t",
        "1,0,['./v/a.mkv'],acr,4,t",
        "1,0,['./v/a.mkv'],pi,17,t",
        "2,0,['./v/b.mkv'],acr,-1,t",
        "2,1,['./v/a.mkv'],acr,2,t",
    ]
    votes = read(tmp_path, "\n".join(rows))
    assert cast(votes) == [("1", "a.mkv", 4), ("2", "a.mkv", 2)]
    assert votes.coded("stimulus").names == ("a.mkv", "b.mkv")


def test_metadata_is_joined_by_name_without_the_extension(tmp_path):
    table = tmp_path / "stimuli.csv"
    table.write_text("name;SRC;HRC;Bitrate (kbit/s)\nA.mp4;park;Original;\nB.mp4;park;low;1,500\n", "utf-8")
    votes = read(tmp_path, HEAD + "s1,a,5\ns1,b,2\n", metadata=table, method="acr-hr")
    assert votes.frame.select("condition", "bitrate").rows() == [("reference", None), ("low", 1.5e6)]


def test_hidden_reference_method_needs_references(tmp_path):
    with pytest.raises(MidgreyError, match="--metadata"):
        read(tmp_path, CLEAN, method="acr-hr")


def test_source_and_condition_name_the_stimulus(tmp_path):
    votes = read(tmp_path, "subject,SRC,HRC,vote\ns1,1,0,5\ns1,1,3,2\n", method="acr-hr")
    assert votes.frame.select("stimulus", "condition").rows() == [("1/0", "reference"), ("1/3", "3")]


@pytest.mark.parametrize(
    "row", [" s 1,a b,3\n", "s 1 ,a b,3\n", "s 1, a b,3\n", "s 1,a b,3 \n", "s 1,a b,3 "]
)
def test_spaces_are_trimmed_at_the_ends_of_cells_only(tmp_path, row):
    assert cast(read(tmp_path, HEAD + row)) == [("s 1", "a b", 3)]
