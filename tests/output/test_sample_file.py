import io

import numpy as np

from dcinverse.base.conventions import SPINS
from dcinverse.output.sample_file import write_samples


def test_nothing_is_lost_by_a_stream_that_takes_a_little_at_a_time():
    class Narrow(io.BytesIO):
        def write(self, content):
            return super().write(content[:3])

    stream = Narrow()
    write_samples(stream, np.array([[1, -1], [-1, -1]], np.int8), ["a", "b"], SPINS)
    assert stream.getvalue() == b"a,b\n1,-1\n-1,-1\n"
