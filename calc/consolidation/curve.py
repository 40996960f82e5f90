"""An increment's readings as a rising curve, and what a construction makes of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
MINUTES_A_YEAR = 365.25 * 24 * 60
T50, T90 = 0.197, 0.848  # Terzaghi's time factors


class Undrawable(Exception):
    """The curve does not support this construction. The message is the reason."""


@dataclass(frozen=True)
class Construction:
    """`lines` are pairs of (time, movement) points, straight on the construction's own axes."""

    time_min: float
    d0_mm: float
    d100_mm: float
    lines: tuple[tuple[tuple[float, float], tuple[float, float]], ...]


@dataclass(frozen=True)
class Curve:
    """Movement in the direction of the increment, after time zero, evenly dense in log time."""

    time_min: Array
    movement_mm: Array
    sign: float

    @classmethod
    def of(cls, time_min: ArrayLike, deformation_mm: ArrayLike) -> "Curve":
        t, d = np.asarray(time_min, dtype=float), np.asarray(deformation_mm, dtype=float)
        t, d = t[t > 0], d[t > 0]
        bins = np.unique(np.round(np.log10(t) * 40), return_inverse=True)[1]
        counts = np.bincount(bins)
        if len(counts) < 6:
            raise Undrawable("Too few readings: at least six after time zero are needed.")
        t, d = np.bincount(bins, t) / counts, np.bincount(bins, d) / counts
        if d[-1] == d[0]:
            raise Undrawable("The gauge did not move after the first reading.")
        sign = float(np.sign(d[-1] - d[0]))
        return cls(t, sign * d, sign)

    def smooth(self) -> tuple[Array, Array]:
        """A fine curve through the readings that never overshoots them."""
        from scipy.interpolate import PchipInterpolator

        log_t = np.log10(self.time_min)
        fine = np.linspace(log_t[0], log_t[-1], 1000)
        return 10**fine, PchipInterpolator(log_t, self.movement_mm)(fine)


def cv_m2_per_year(time_factor: float, drainage_path_mm: float, time_min: float) -> float:
    return time_factor * (drainage_path_mm / 1000) ** 2 / (time_min / MINUTES_A_YEAR)
