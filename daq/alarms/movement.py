"""Tells what a consolidating specimen can do from what it cannot: leap, or stop dead.

Settlement under a steady load never outruns the square root of time, and never stops abruptly.
"""

import bisect
import math
from collections.abc import Sequence

Point = tuple[float, float]  # time in s, position in mm

FINEST_MM = 0.001  # finer gauges are judged as if they counted in these
STILL_MM = 1.5 * FINEST_MM


def unexplained_mm(history: Sequence[Point], point: Point, zero_s: float | None) -> float:
    """How far `point` lies beyond where the movement in `history` could have taken the gauge.

    `zero_s` is when the present load went on; None if there has been none.
    """
    last_s, last_mm = history[-1]
    moved_mm = point[1] - last_mm
    origin_s = history[0][0] - 1 if zero_s is None else zero_s
    if last_s <= origin_s:
        return moved_mm
    loaded = [each for each in history if each[0] - origin_s >= (last_s - origin_s) / 2]
    early, late, now = (math.sqrt(each[0] - origin_s) for each in (loaded[0], history[-1], point))
    if len(loaded) < 2:
        before = [each for each in history[:-1] if each[0] > origin_s]
        if not before:
            return moved_mm if zero_s is None else 0.0
        loaded, early = before[-1:], math.sqrt(before[-1][0] - origin_s)
    reach = 1.5 * (now - late) / max(late - early, 1e-6)
    slack_mm = 0.0 if zero_s is None else FINEST_MM
    trend_mm = last_mm - loaded[0][1]
    low_mm, high_mm = min(trend_mm - slack_mm, 0) * reach, max(trend_mm + slack_mm, 0) * reach
    return moved_mm - min(max(moved_mm, low_mm), high_mm)


class Trace:
    """One stage's curve, thinned evenly in log time."""

    def __init__(self) -> None:
        self._elapsed_s: list[float] = []
        self._position_mm: list[float] = []

    def add(self, elapsed_s: float, position_mm: float) -> None:
        if elapsed_s > (1.02 * self._elapsed_s[-1] if self._elapsed_s else 0):
            self._elapsed_s.append(elapsed_s)
            self._position_mm.append(position_mm)

    def must_go_on(self, elapsed_s: float, count_mm: float) -> bool:
        """Whether it was moving so steadily at that time that a real specimen could not stop.

        By Terzaghi's series, either test leaves at least three counts for the next half as long.
        """
        if elapsed_s < 5:  # the weight may still have been going on
            return False
        earlier_mm, later_mm = self._moves_mm(elapsed_s, 0.25, 0.5)
        if later_mm >= 10 * count_mm and 0.4 * later_mm <= earlier_mm <= later_mm:
            return True
        earlier_mm, later_mm = self._moves_mm(elapsed_s, 0.6, 0.8)
        return later_mm >= 15 * count_mm and 0.5 * later_mm <= earlier_mm <= 2.5 * later_mm

    def _moves_mm(self, elapsed_s: float, first: float, second: float) -> tuple[float, float]:
        places = [
            bisect.bisect_right(self._elapsed_s, share * elapsed_s) - 1
            for share in (first, second, 1)
        ]
        if places[0] < 0:
            return 0.0, 0.0
        start, middle, end = (self._position_mm[place] for place in places)
        sign = math.copysign(1, end - middle)
        return sign * (middle - start), sign * (end - middle)
