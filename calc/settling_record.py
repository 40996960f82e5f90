"""Cleans a densely logged sedimentation record: finds disturbances, and thins what is left."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

POSSIBLE_PCT = (-25.0, 125.0)  # beyond these the sensor is not hanging free in the suspension
SMALLEST_STEP_PCT = 2.0
STEEPEST_PCT_PER_DECADE = 300.0  # of time; a perfectly sorted silt falls about half as fast
SETTLED_DECADES = 0.1  # a level that lasts so long from the start is the undisturbed one
BINS_PER_DECADE = 40


def disturbed(elapsed_s: Array, finer_pct: Array) -> NDArray[np.bool_]:
    """Which readings settling cannot explain.

    Contact with the glass takes part of the weight at once, and keeps it until a step back.
    """
    flagged = (finer_pct < POSSIBLE_PCT[0]) | (finer_pct > POSSIBLE_PCT[1])
    kept = np.flatnonzero(~flagged)
    if len(kept) < 3:
        return flagged
    decades, change = np.log10(elapsed_s[kept]), np.diff(finer_pct[kept])
    scatter_pct = float(np.quantile(np.abs(change), 0.75)) if len(kept) > 20 else 0.0
    limit_pct = max(SMALLEST_STEP_PCT, 5 * scatter_pct)
    fall_pct = STEEPEST_PCT_PER_DECADE * np.diff(decades)
    steps = (change > limit_pct) | (change < -limit_pct - fall_pct)
    level = np.concatenate(([0.0], np.cumsum(np.where(steps, change, 0.0))))
    starts = np.concatenate(([0], np.flatnonzero(steps) + 1))
    spans = np.diff(np.append(decades[starts], decades[-1]))
    lasting = np.flatnonzero(spans >= SETTLED_DECADES)
    free = level[starts[lasting[0] if len(lasting) else np.argmax(spans)]]
    flagged[kept] = np.abs(level - free) > limit_pct
    return flagged


def spells(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and last index of each run of flagged readings."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], flags.astype(int), [0]))))
    return [(int(first), int(after) - 1) for first, after in edges.reshape(-1, 2)]


def bins(elapsed_s: Array) -> list[slice]:
    """Groups of readings, in time order, that are even in the logarithm of time."""
    if not len(elapsed_s):
        return []
    number = np.floor(np.log10(elapsed_s) * BINS_PER_DECADE)
    edges = [0, *(np.flatnonzero(np.diff(number)) + 1).tolist(), len(elapsed_s)]
    return list(map(slice, edges, edges[1:]))


def running_mean(elapsed_s: Array, values: Array) -> Array:
    """The mean over time from zero to each reading. The first value holds before it."""
    gaps_s = np.diff(elapsed_s, prepend=0.0)
    middles = (values + np.concatenate((values[:1], values[:-1]))) / 2
    return np.cumsum(middles * gaps_s) / elapsed_s
