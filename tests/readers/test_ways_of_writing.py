"""However a series is written, it is read right or refused with its cause. FILE_CASES=5000 is the full trial."""

import os

import numpy as np
import pytest

from planner import InputError
from tests.readers.test_real_files import series
from tests.readers.ways_to_write import Writer

CASES = int(os.environ.get("FILE_CASES", 200))


@pytest.mark.parametrize("part", range(4))
def test_no_way_of_writing_is_misread(write, part):
    faults, read = [], 0
    for seed in range(part, CASES, 4):
        written = Writer(seed).written()
        try:
            found = series(write(f"{seed}.csv", written.data), "load", **written.keys)
        except InputError as error:
            if not (written.may_be_refused and f"{seed}.csv" in str(error)):
                faults.append(f"{seed} refused {written.habits}: {error}")
            continue
        read += 1
        if not (np.array_equal(found.times, written.times.to_numpy()) and np.allclose(found.values, written.values_mw)):
            faults.append(f"{seed} misread {written.habits}: {found.times[0]}, {found.values[0]}")
    assert not faults, "\n".join(faults)
    assert read > 0.8 * CASES / 4
