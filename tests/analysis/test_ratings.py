import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from midgrey.analysis.ratings import pair_up


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5))))
@example([(10**6, 3), (0, 10**6), (10**6, 3)])
def test_each_distinct_pair_gets_one_code(pairs):
    codes, first, second = pair_up(*np.array(pairs, np.intp).reshape(-1, 2).T)
    assert [(first[code], second[code]) for code in codes] == pairs
    assert len(first) == len(set(pairs))
