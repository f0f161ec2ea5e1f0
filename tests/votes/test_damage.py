import json
import random

import pytest
from support.vote_files import long_rows, read, wide_rows

from midgrey.errors import MidgreyError

SAMPLES = [
    "subject,video,rating,time\n" + long_rows("{0},{1},{2},1"),
    "Title\n,,Subjects\nSRC,File,s1,s2,s3,s4,MOS\n"
    + wide_rows("1,{name},{votes},{mean}")
    + ",Mean,3,3,3,3\n",
    wide_rows("{votes}") + ",\n" + wide_rows("{votes}"),
    "observer,scene,condition_A,condition_B,is_A_selected\na,sea,x,y,1\nb,sea,y,x,0\n",
    "stimulus,repetition,scale,a,b\nx,1,1 to 5,3,4\ny,1,1 to 5,2,\n",
    json.dumps(
        {"ref_videos": [{"content_id": 0}], "dis_videos": [{"content_id": 0, "path": "a", "os": [1, 2]}]}
    ),
]
PIECES = [
    "",
    ",",
    "\n",
    ",,\n",
    '"',
    "nan",
    "MOS",
    "score",
    "source",
    "-1",
    "1e99",
    ";",
    " ",
    "[]",
    "null",
    "0",
]


def damaged(text, generator):
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(len(text) + 1)
        end = start + generator.choice([0, 1, 3, 10, 40, 400])
        text = text[:start] + generator.choice(PIECES) + text[end:]
    return text


@pytest.mark.parametrize("sample", range(len(SAMPLES)))
def test_damaged_file_gives_a_sound_table_or_a_message(tmp_path, sample):
    generator = random.Random(sample)
    for _ in range(25):
        try:
            votes = read(tmp_path, damaged(SAMPLES[sample], generator))
        except MidgreyError as error:
            assert error.remedy
            continue
        assert not votes.frame["observer"].null_count() + votes.frame["stimulus"].null_count()
        assert votes.frame["score"].drop_nulls().is_between(votes.scale.low, votes.scale.high).all()
