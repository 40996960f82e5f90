"""An increment's readings in even steps of log time, so that any logger costs the same."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from calc.consolidation.terzaghi import Array, Mask

STEPS_A_CYCLE = 20
FEWEST = 6
_MOST_AVERAGED = 9  # a gauge's rounding and drift do not average out as its noise does


@dataclass(frozen=True)
class Curve:
    """`log_t` is log10 of minutes. Each point is the mean of `count` readings."""

    log_t: Array
    mm: Array
    count: Array
    resolution_mm: float

    @classmethod
    def of(cls, time_min: Array, mm: Array, resolution_mm: float) -> "Curve":
        point = point_of(time_min)
        count = np.bincount(point).astype(float)
        log_t = np.bincount(point, np.log10(time_min)) / count
        return cls(log_t, np.bincount(point, mm) / count, count, resolution_mm)

    def __len__(self) -> int:
        return len(self.mm)

    def only(self, kept: Mask) -> "Curve":
        return replace(self, log_t=self.log_t[kept], mm=self.mm[kept], count=self.count[kept])

    @property
    def movement_mm(self) -> float:
        return float(np.ptp(self.mm))

    @property
    def noise_share(self) -> Array:
        """Each point's variance, as a share of one reading's."""
        return 1 / np.minimum(self.count, _MOST_AVERAGED)

    @property
    def cycles(self) -> Array:
        """How much of the log time axis each point stands for."""
        return np.asarray(np.clip(np.gradient(self.log_t), 0.01, 0.35))


def point_of(time_min: Array) -> NDArray[np.intp]:
    """The point of the Curve that each of these rising times goes into."""
    step = np.floor(np.log10(time_min) * STEPS_A_CYCLE + 0.37)  # off the round times people use
    return np.cumsum(np.diff(step, prepend=step[:1]) > 0)
