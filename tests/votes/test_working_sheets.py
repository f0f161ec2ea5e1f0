"""Sheets as they look after a laboratory has worked in them, at the size of a small test."""

from random import Random

import pytest
from support.vote_files import cast, read

from midgrey.errors import MidgreyError
from midgrey.votes.options import Reading
from midgrey.votes.reading import read_votes

SOURCES, QPS = ("park", "crowd", "ducks", "tree"), (22, 27, 32, 37)
DESIGN = [(source, qp) for source in SOURCES for qp in QPS]
CLIPS = [f"{source}_qp{qp}.mp4" for source, qp in DESIGN]
PEOPLE = ["Anna", "Ben", "Carla", "Dirk", "Eva", "Farid", "Gina", "Hugo"]
_RANDOM = Random(1)
VOTES = [[min(5, max(1, 5 - at % 4 + _RANDOM.randint(-1, 1))) for _ in PEOPLE] for at in range(len(CLIPS))]
HEAD, ROWS = ["video", *PEOPLE], [[clip, *row] for clip, row in zip(CLIPS, VOTES, strict=True)]


def text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def votes_on(stimuli=CLIPS, rows=VOTES, people=PEOPLE):
    return sorted(
        (who, name, vote)
        for name, row in zip(stimuli, rows, strict=True)
        for who, vote in zip(people, row, strict=False)
    )


def test_a_first_row_with_few_votes_is_no_header(tmp_path):
    votes = read(tmp_path, text(HEAD, ROWS[0][:3], *ROWS[1:]))
    assert cast(votes) == votes_on(rows=[VOTES[0][:2], *VOTES[1:]])


@pytest.mark.parametrize("again", [["Part2", *PEOPLE], ["", *PEOPLE], ["Video", *PEOPLE]])
def test_the_header_may_come_again_under_another_corner(tmp_path, again):
    assert cast(read(tmp_path, text(HEAD, *ROWS[:8], again, *ROWS[8:]))) == votes_on()


def test_one_heading_over_every_column_loses_none(tmp_path):
    votes = read(tmp_path, text(["video", *["Observer"] * 8], *ROWS))
    assert cast(votes) == votes_on(people="12345678")


@pytest.mark.parametrize(("name", "times"), [("Viewing distance", 1), ("bpp", 1), ("Abstand", 20)])
def test_a_setting_in_halves_is_no_observer(tmp_path, name, times):
    marks = [[vote * times for vote in row] for row in VOTES]
    rows = [[CLIPS[at], *row, (4.5, 3, 1.5, 1)[at % 4]] for at, row in enumerate(marks)]
    assert cast(read(tmp_path, text([*HEAD, name], *rows))) == votes_on(rows=marks)


def test_a_rate_beside_the_source_names_the_condition(tmp_path):
    rates = [(source, (4.5, 3, 1.5, 1)[QPS.index(qp)]) for source, qp in DESIGN]
    rows = [[*labels, *row] for labels, row in zip(rates, VOTES, strict=True)]
    votes = read(tmp_path, text(["Source", "Mbit", *PEOPLE], *rows))
    assert cast(votes) == votes_on([f"{source}/{rate}" for source, rate in rates])


def test_the_original_belongs_among_numbered_stimuli(tmp_path):
    names, rows = ["original", "4000", "2000", "1000"], zip(PEOPLE, *VOTES[:4], strict=True)
    assert cast(read(tmp_path, text(["subject", *names], *rows))) == votes_on(names, VOTES[:4])


def test_the_original_is_not_the_only_vote_in_its_row(tmp_path):
    rows = [
        [who, SOURCES[s], *(VOTES[4 * s + q][at] for q in range(4))]
        for at, who in enumerate(PEOPLE)
        for s in (0, 1)
    ]
    head = ["subject", "source", "original", "high_bitrate", "low_bitrate", "low_resolution"]
    with pytest.raises(MidgreyError, match="no column is known to be the score"):
        read(tmp_path, text(head, *rows))


def test_a_merged_treatment_is_filled_in(tmp_path):
    design = [(size, source) for size in ("540p", "720p", "1080p", "2160p") for source in SOURCES]
    rows = [[size * (at % 4 == 0), source, *VOTES[at]] for at, (size, source) in enumerate(design)]
    votes = read(tmp_path, text(["Resolution", "Content", *PEOPLE], *rows))
    assert cast(votes) == votes_on([f"{source}/{size}" for size, source in design])


def test_merged_labels_keep_the_last_votes_of_a_long_table(tmp_path):
    rows = [
        [who * (at == 0), source * (at % 4 == 0), qp, VOTES[at][seat]]
        for seat, who in enumerate(PEOPLE)
        for at, (source, qp) in enumerate(DESIGN)
    ]
    votes = read(tmp_path, text(["subject", "source", "qp", "score"], *rows))
    assert cast(votes) == votes_on([f"{source}/{qp}" for source, qp in DESIGN])


def test_a_question_that_numbers_the_trials_parts_no_stimulus(tmp_path):
    rows = [[who, clip, (CLIPS.index(clip) + PEOPLE.index(who)) % 16, vote] for who, clip, vote in votes_on()]
    assert cast(read(tmp_path, text(["subject", "video", "question", "score"], *rows))) == votes_on()


def test_showings_called_first_and_repeat_raise_no_doubt(tmp_path):
    rows = [[*vote, kind] for kind in ("first", "repeat") for vote in votes_on()]
    assert not read(tmp_path, text(["subject", "video", "score", "type"], *rows)).doubts


def test_a_changing_bit_rate_does_not_part_a_wide_trace(tmp_path):
    rows = [[at / 2, 500 * (1 + at // 4), *row] for at, row in enumerate(VOTES)]
    frame = read(tmp_path, text(["time", "bitrate", *PEOPLE], *rows)).frame
    assert (len(frame), set(frame["stimulus"]), frame["time"].max()) == (128, {"votes"}, 7.5)


def test_a_schedule_is_no_trace(tmp_path):
    rows = [[15 * at, *DESIGN[at], *row] for at, row in enumerate(VOTES)]
    votes = read(tmp_path, text(["Time", "Source", "QP", *PEOPLE], *rows))
    assert "time" not in votes.frame
    assert sorted(vote for _, _, vote in cast(votes)) == sorted(vote for _, _, vote in votes_on())
    assert votes.frame["stimulus"].n_unique() == 16


def test_a_long_trace_may_start_after_an_hour(tmp_path):
    rows = [
        [who, "film", 4000 + at, row[seat]] for seat, who in enumerate(PEOPLE) for at, row in enumerate(VOTES)
    ]
    assert read(tmp_path, text(["subject", "clip", "time", "score"], *rows)).frame["time"].max() == 4015


@pytest.mark.parametrize(("name", "cell"), [("Score", 3.25), ("Note", "checked"), ("quality", "high")])
def test_a_column_put_into_a_wide_export_is_not_its_votes(tmp_path, name, cell):
    rows = [[clip, cell, "1 to 5", *row] for clip, *row in ROWS]
    assert cast(read(tmp_path, text(["stimulus", name, "scale", *PEOPLE], *rows))) == votes_on()


def test_fractions_under_a_wide_export_are_no_votes(tmp_path):
    rows = [[clip, "1 to 5", *row] for clip, *row in ROWS]
    votes = read(tmp_path, text(["stimulus", "scale", *PEOPLE], *rows, ["Gemiddelde", "", *[3.31] * 8]))
    assert (cast(votes), votes.doubts) == (votes_on(), ())


def test_a_time_and_a_note_added_to_a_long_export_are_no_votes(tmp_path):
    rows = [[*vote, "acr", 1, "10:15"] for vote in votes_on()]
    head = ["observer", "stimulus", "score", "method", "variant", "Time"]
    votes = read(tmp_path, text(head, *rows, ["checked by", "AB"]))
    assert (cast(votes), len(votes.frame), votes.doubts) == (votes_on(), 128, ())


def test_a_file_for_each_session_of_an_observer_is_doubted(tmp_path):
    for seat, who in enumerate(PEOPLE):
        for session, rows in ((1, ROWS[:8]), (2, ROWS[8:])):
            lines = text(["video", "score"], *([row[0], row[seat + 1]] for row in rows))
            (tmp_path / f"{who}_session{session}.csv").write_text(lines)
    (doubt,) = read_votes(tmp_path).doubts
    assert doubt.startswith("Anna_session1 and Anna_session2 are counted as different observers.")
    assert doubt.endswith("--column observer=@file.")
    assert not read_votes(tmp_path, Reading.parse(columns="observer=@file")).doubts


def test_a_row_that_flags_a_few_observers_is_no_stimulus(tmp_path):
    assert cast(read(tmp_path, text(HEAD, ["Excluded", "", 1, "", 1], *ROWS))) == votes_on()


GRADES = [1, 1, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 2, 1, 3, 4] * 2


def with_last_column(name, value):
    rows = []
    for at, grade in enumerate(GRADES):
        votes = [min(5, max(1, grade + (at * who % 5 == 1) - (at * who % 7 == 3))) for who in range(1, 9)]
        rows.append(",".join(map(str, [f"clip{at}.mp4", *votes, value(at, votes)])))
    return "\n".join([",".join(["clip", *PEOPLE, name]), *rows])


@pytest.mark.parametrize(
    ("name", "value", "doubt"),
    [
        ("Highest", lambda at, votes: max(votes), '"Highest" is counted as votes, but holds the max'),
        ("Takes", lambda at, votes: 1 + at % 2, "values of Takes do not follow"),
        ("Expert", lambda at, votes: votes[0], "Expert is not counted"),
    ],
)
def test_a_last_column_that_may_be_taken_wrongly_is_doubted(tmp_path, name, value, doubt):
    assert doubt in " ".join(read(tmp_path, with_last_column(name, value)).doubts)
    assert not read(tmp_path, with_last_column("Ida", lambda at, votes: votes[at % 8])).doubts


def test_a_small_table_beside_the_votes_is_no_observer(tmp_path):
    text = with_last_column(",Stufe", lambda at, votes: f",{5 - at}" if at < 5 else "")
    assert read(tmp_path, text).coded("observer").names == tuple(PEOPLE)


def test_a_remark_that_sounds_like_a_summary_keeps_its_row(tmp_path):
    text = with_last_column("remark", lambda at, votes: "overall" * (at == 7))
    assert len(read(tmp_path, text).coded("stimulus").names) == len(GRADES)
