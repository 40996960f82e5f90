"""Interprets an increment once, however often a growing run is analysed."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from calc.consolidation.construction import Choices
from calc.consolidation.increment import Increment, interpret
from calc.consolidation.screening import Gauge
from calc.consolidation.terzaghi import Array


@dataclass(frozen=True)
class _Readings:
    """Equal when their numbers are."""

    digest: bytes
    time_min: Array = field(compare=False)
    mm: Array = field(compare=False)


def fitted(
    time_min: Array, mm: Array, gauge: Gauge, choices: Choices, sense: float | None = None
) -> Increment:
    """`sense` is 1 for a gauge that rises as the specimen compresses, and -1 for one that falls."""
    digest = hashlib.blake2b(time_min.tobytes() + mm.tobytes(), digest_size=16).digest()
    picks_levels = choices.d0_mm is not None or choices.d100_mm is not None
    return _fitted(_Readings(digest, time_min, mm), gauge, choices, sense if picks_levels else None)


@lru_cache(maxsize=32)
def _fitted(readings: _Readings, gauge: Gauge, choices: Choices, sense: float | None) -> Increment:
    return interpret(readings.time_min, readings.mm, gauge, choices, sense)


def reading_before_load(time_min: Array, mm: Array, choices: Choices) -> float | None:
    before = time_min <= (choices.zero_min or 0.0)
    for low, high in choices.excluded:
        before &= (time_min < low - 1e-7) | (time_min > high + 1e-7)
    if not before.any():
        return None
    t, values = time_min[before], mm[before]
    if len(t) >= 3 and t[-1] - t[-3] < 0.1 and t[-1] > t[-2]:
        return float(np.median(values[-3:]))
    return float(values[np.argmax(t == t[-1])])  # of two rows at zero, the second is under load


def looks_false(start_mm: float | None, later_mm: Sequence[float] | Array) -> bool:
    """Whether a first row of zero is only a placeholder before readings on some other datum."""
    if start_mm != 0 or len(later_mm) < 3:
        return False
    jump_mm = float(np.median(later_mm[:3]))
    rest_mm = float(np.median(later_mm[-2:])) - jump_mm
    against = jump_mm * rest_mm < 0
    return abs(jump_mm) > max((0.5 if against else 2.0) * abs(rest_mm), 0.2)
