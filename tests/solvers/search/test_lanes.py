"""The vector instructions against NumPy."""

import numba
import numpy as np

from optext_exact.solvers.search.lanes import mask_above, subtract_mask


def as_mask(flags):
    return sum(1 << int(lane) for lane in np.flatnonzero(flags))


def test_a_mask_has_a_bit_for_each_lane_above_the_threshold():
    above = numba.njit(lambda row, block, threshold: mask_above(row, block, threshold))
    row = np.random.default_rng(0).choice([0, 1, 2, 255, 256, 32766, 32767], 192).astype(np.int16)
    for block, lanes in enumerate(row.reshape(3, 64)):
        for threshold in [-1, 0, 1, 255, 32766, 32767]:
            assert above(row, block, threshold) == as_mask(lanes > threshold)


def test_subtracting_a_mask_changes_its_lanes_alone():
    subtract = numba.njit(lambda row, block, mask: subtract_mask(row, block, mask))
    flags = np.random.default_rng(0).random((3, 64)) < 0.5
    row, expected = np.full(192, 256, np.int16), np.full((3, 64), 256)
    for block in range(3):
        subtract(row, block, np.uint64(as_mask(flags[block])))
        expected[block] -= flags[block]
        assert row.tolist() == expected.ravel().tolist()
