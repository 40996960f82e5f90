"""Finds time zero: the first movement of a gauge that is neither noise nor a knock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import linear_regression, median

from daq.alarms.movement import Point

CONFIRM_S = 3.0  # a knock has come back to rest by then
LONGEST_LAG_S = 10.0
_GAUGE_STEPS_MM = (0.0254, 0.0127, 0.01, 0.005)  # coarse enough for one count to look like a load


@dataclass(frozen=True)
class Onset:
    """Half-way between the last reading at rest and the first that had moved."""

    at_s: float
    doubt_s: float

    @classmethod
    def between(cls, before_s: float, after_s: float) -> "Onset":
        return cls((before_s + after_s) / 2, (after_s - before_s) / 2)


@dataclass(frozen=True)
class _Rest:
    """Where the gauge is expected to be. The last increment's movement may go on, or fade."""

    at_s: float
    position_mm: float
    rate_mm_s: float
    noise_mm: float

    def excess_mm(self, point: Point) -> float:
        moved_mm = point[1] - self.position_mm
        low_mm, high_mm = sorted((0.0, self.rate_mm_s * (point[0] - self.at_s)))
        return moved_mm - min(max(moved_mm, low_mm), high_mm)


class Trigger:
    """`history` is what the gauge read before it was armed, and `loaded_s` the last time zero."""

    def __init__(
        self, threshold_mm: float, history: Iterable[Point] = (), loaded_s: float | None = None
    ) -> None:
        self._least_mm = threshold_mm + 1e-9  # so that a move of exactly this never counts
        self._loaded_s = loaded_s
        self._quiet = list(history)
        self._moved: list[Point] = []
        self._rest: _Rest | None = None
        self._studied_s = 0.0

    @property
    def suspects(self) -> bool:
        """The gauge has moved, and it is too soon to say why."""
        return bool(self._moved)

    def feed(self, at_s: float, position_mm: float) -> Onset | None:
        point = (at_s, position_mm)
        if not self._quiet:
            self._quiet.append(point)
            return None
        if self._plainly_still(point):
            self._quiet.append(point)
            return None
        self._studied_s = at_s
        rest = self._rest = self._rest if self._moved and self._rest else self._find_rest(at_s)
        excess_mm = rest.excess_mm(point)
        threshold_mm = max(self._least_mm, 2 * rest.noise_mm)
        if abs(excess_mm) <= threshold_mm or self._one_count(rest, point):
            if all(abs(rest.excess_mm(each)) < 2 * threshold_mm for each in self._moved):
                self._quiet += self._moved  # no knock, but perhaps the start of a slow movement
            self._moved = []
            self._quiet = [*_since(self._quiet, at_s - 3 * LONGEST_LAG_S, 4), point]
            return None
        if self._moved and excess_mm * rest.excess_mm(self._moved[-1]) < 0:
            self._moved = []
        self._moved.append(point)
        return self._onset(rest, threshold_mm) if self._confirmed(rest, threshold_mm) else None

    def _plainly_still(self, point: Point) -> bool:
        """Spares most readings of a waiting gauge the search for its rest, which is slow."""
        if self._rest is None or self._moved or point[0] - self._studied_s > 1.0:
            return False
        return abs(point[1] - self._rest.position_mm) <= self._least_mm / 2

    def _find_rest(self, now_s: float) -> _Rest:
        """Looks far enough back to see a slow start, but less far on a gauge that is moving."""
        scatter_mm, lag_s = noise_mm(self._quiet), LONGEST_LAG_S
        if self._loaded_s is not None:  # the pace changes quickly just after a load
            lag_s = min(lag_s, max((now_s - self._loaded_s) / 4, 0.25))
        while True:
            before = self._quiet[: max(sum(t <= now_s - lag_s for t, _ in self._quiet), 3)]
            rate_mm_s = _rate(before, max(lag_s, 1.0))
            if lag_s < 0.3 or abs(rate_mm_s) * lag_s <= max(self._least_mm, scatter_mm):
                break
            lag_s /= 2
        last = _since(before, before[-1][0] - min(lag_s, 1.0), 3 if scatter_mm else 1)
        return _Rest(*_centre(last), rate_mm_s, scatter_mm)

    def _one_count(self, rest: _Rest, point: Point) -> bool:
        """Whether this is one count of a gauge that only ever moves in whole coarse counts."""
        for step_mm in _GAUGE_STEPS_MM:
            if abs(rest.excess_mm(point)) < 1.5 * step_mm:
                counts = ((mm - point[1]) / step_mm for _, mm in self._quiet + self._moved)
                if all(abs(count - round(count)) < 1e-3 for count in counts):
                    return True
        return False

    def _confirmed(self, rest: _Rest, threshold_mm: float) -> bool:
        if len(self._moved) < 3 or self._moved[-1][0] - self._moved[0][0] < CONFIRM_S:
            return False
        recent = _since(self._moved, self._moved[-1][0] - CONFIRM_S / 2, 2)
        sizes_mm = [abs(rest.excess_mm(point)) for point in recent]
        returning = sizes_mm[-1] < 0.9 * sizes_mm[0] - rest.noise_mm
        return not returning and sizes_mm[-1] > threshold_mm

    def _onset(self, rest: _Rest, threshold_mm: float) -> Onset:
        sign = 1 if rest.excess_mm(self._moved[0]) > 0 else -1
        for before, after in pairwise(self._moved):  # noise or creep may have led up to the load
            if abs(rest.excess_mm(before)) > 2 * threshold_mm:
                break
            if sign * (after[1] - before[1]) > 5 * threshold_mm:
                return Onset.between(before[0], after[0])
        points = [*self._quiet, self._moved[0]]
        first = len(points) - 1
        while first > 1 and sign * rest.excess_mm(points[first - 1]) > rest.noise_mm + 1e-9:
            first -= 1
        # Movement is fastest as the load goes on, so a jump outranks a drift that led up to it.
        steps = [sign * (b[1] - a[1]) for a, b in pairwise(points[first - 1 :])]
        first += next((i for i, step in enumerate(steps) if step >= 0.3 * max(steps)), 0)
        return Onset.between(points[first - 1][0], points[first][0])


def noise_mm(points: Sequence[Point]) -> float:
    """How far a reading at rest strays, by second differences, which a steady drift leaves out."""
    steps = [b[1] - a[1] for a, b in pairwise(points[-100:])]
    bends = sorted(abs(b - a) for a, b in pairwise(steps))
    return bends[len(bends) * 3 // 4] * 0.6 if len(bends) >= 8 else 0.0


def _since(points: Sequence[Point], from_s: float, fewest: int) -> Sequence[Point]:
    recent = [point for point in points if point[0] >= from_s]
    return recent if len(recent) >= fewest else points[-fewest:]


def _centre(points: Sequence[Point]) -> Point:
    return median(t for t, _ in points), median(mm for _, mm in points)


def _rate(points: Sequence[Point], span_s: float) -> float:
    """Over at least `span_s`: across a few close readings, a moving gauge may look still."""
    points = points[-len(_since(points, points[-1][0] - span_s, 1)) - 1 :]
    if points[-1][0] <= points[0][0]:
        return 0.0
    return linear_regression([t for t, _ in points], [mm for _, mm in points]).slope
