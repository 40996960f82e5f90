"""Maps seconds of playing to moments of a run: ten seconds an increment, even in log time."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate, pairwise

from daq.replay.history import History

STAGE_PLAY_S = 10.0
PAUSE_PLAY_S = 0.5  # for the wait before the first time zero, and for all after the finish
SHORTEST_KNEE_S = 1.0


@dataclass(frozen=True)
class _Stretch:
    """Time runs evenly up to about `knee_s` after the start, and logarithmically beyond."""

    from_s: float
    until_s: float
    play_s: float
    knee_s: float

    def at_s(self, share: float) -> float:
        return min(self.from_s + self.knee_s * math.expm1(share * self._span), self.until_s)

    def share(self, at_s: float) -> float:
        return math.log1p((min(at_s, self.until_s) - self.from_s) / self.knee_s) / self._span

    @property
    def _span(self) -> float:
        return math.log1p((self.until_s - self.from_s) / self.knee_s)


class Pace:
    def __init__(self, history: History) -> None:
        self._end_s = history.end_s
        self._stretches = [each for each in _stretches(history) if each.until_s > each.from_s]
        self._begins = [0.0, *accumulate(each.play_s for each in self._stretches)]
        self.length_s = self._begins[-1]

    def at_s(self, played_s: float) -> float:
        if played_s >= self.length_s or not self._stretches:
            return self._end_s
        index = bisect_right(self._begins, max(played_s, 0.0)) - 1
        stretch = self._stretches[index]
        return stretch.at_s(max(played_s - self._begins[index], 0.0) / stretch.play_s)

    def played_s(self, at_s: float) -> float:
        index = bisect_right(self._stretches, at_s, key=lambda each: each.from_s) - 1
        if index < 0:
            return 0.0
        stretch = self._stretches[index]
        return self._begins[index] + stretch.play_s * stretch.share(at_s)


def _stretches(history: History) -> list[_Stretch]:
    start_s, end_s, zeros_s = history.start_s, history.end_s, history.zeros_s
    if not zeros_s:  # a bench test, whose moments are its weighings
        told_s = sorted({start_s, end_s, *(each.at_s for each in history.final.events)})
        play_s = min(PAUSE_PLAY_S, STAGE_PLAY_S / len(told_s))
        return [_Stretch(a, b, play_s, b - a) for a, b in pairwise(told_s)]
    edges_s = [min(at_s, end_s) for at_s in (*zeros_s, max(history.final.as_of_s, zeros_s[-1]))]
    stages = [
        _stage(history, stage.number, from_s, until_s)
        for stage, (from_s, until_s) in zip(history.final.stages, pairwise(edges_s), strict=False)
    ]
    return [
        _Stretch(start_s, edges_s[0], PAUSE_PLAY_S, edges_s[0] - start_s),
        *stages,
        _Stretch(edges_s[-1], end_s, PAUSE_PLAY_S, end_s - edges_s[-1]),
    ]


def _stage(history: History, number: int, from_s: float, until_s: float) -> _Stretch:
    """The knee is at the first reading, so that little playing is spent on an empty plot."""
    series = [each for key, each in history.final.series.items() if key[0] == number]
    after_s = (each.elapsed_s[each.elapsed_s > 0] for each in series)
    first_s = min((float(times[0]) for times in after_s if len(times)), default=0.0)
    play_s = STAGE_PLAY_S if series else PAUSE_PLAY_S
    return _Stretch(from_s, until_s, play_s, max(first_s, SHORTEST_KNEE_S))
