"""The vector instructions against NumPy."""

import numba
import numpy as np

from optext_exact.solvers.search.lanes import mask_above, subtract_rows


def as_mask(flags):
    return sum(1 << int(lane) for lane in np.flatnonzero(flags))


def test_a_mask_has_a_bit_for_each_lane_above_the_threshold():
    above = numba.njit(lambda row, block, threshold: mask_above(row, block, threshold))
    row = np.random.default_rng(0).choice([0, 1, 2, 255, 256, 32766, 32767], 192).astype(np.int16)
    for block, lanes in enumerate(row.reshape(3, 64)):
        for threshold in [-1, 0, 1, 255, 32766, 32767]:
            assert above(row, block, threshold) == as_mask(lanes > threshold)
    small = row.clip(max=127).astype(np.int8)
    for threshold in [-1, 0, 1, 126]:
        assert above(small, 1, threshold) == as_mask(small[64:128] > threshold)


def test_rows_are_subtracted_in_one_block_alone():
    subtract = numba.njit(lambda rows, *rest: subtract_rows(rows, rest[0], rest[1], rest[2]))
    rng = np.random.default_rng(0)
    matrix, before = (
        (rng.random((127, 192)) < 0.99).astype(np.int8),
        rng.integers(127, 400, 192, np.int16),
    )
    after, capped = np.zeros(192, np.int16), np.zeros(192, np.int8)
    subtract((before, after, capped), 1, matrix.ravel(), 192 * np.arange(127))
    expected = (before - matrix.sum(axis=0)) * (np.arange(192) // 64 == 1)
    assert (after.tolist(), capped.tolist()) == (expected.tolist(), expected.clip(max=127).tolist())
