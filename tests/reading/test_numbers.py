import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dcinverse.reading.formats.numbers import plain_numbers

CELLS = ["0", "1", "-1", "9"] * 8 + ["", "/", ":", "-", "10", "-11", "1-1", "-2", "é", " 1", "1\r"]


@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3), min_size=1, max_size=3),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n"]),
)
def test_a_table_is_read_as_python_reads_its_cells_or_not_at_all(rows, delimiter, end):
    lines = [delimiter.join(["0", *row]) + end for row in rows]
    if (found := plain_numbers(lines, delimiter)) is not None:
        assert found.tolist() == [[0, *map(int, row)] for row in rows]


def test_single_digits_are_taken_as_bytes():
    found = plain_numbers(["1 -1 0\r\n", "-1 7 1\r\n"], None)
    assert (found.dtype, found.tolist()) == (np.int8, [[1, -1, 0], [-1, 7, 1]])
    assert plain_numbers(["1,0\n", "1\n", "1,0,1\n"], ",") is None
