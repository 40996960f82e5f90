"""The controls of a replay: play, pause, speed, seek and step. The caller brings the clock."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from daq.replay.history import History
from daq.replay.pace import Pace

SLOWEST, FASTEST = 1 / 16, 64.0


class Player:
    def __init__(self, history: History, speed: float = 1.0) -> None:
        self.history, self.speed, self.pace = history, speed, Pace(history)
        self.at_s, self._played_s = history.start_s, 0.0
        self.playing = not self.at_end

    @property
    def at_end(self) -> bool:
        return self.at_s >= self.history.end_s

    @property
    def fraction(self) -> float:
        return 1.0 if self.at_end else self._played_s / self.pace.length_s

    def advance(self, real_s: float) -> None:
        if self.playing:
            self.skip(real_s * self.speed)

    def toggle(self) -> None:
        """Pause or play. At the end, play again from the start."""
        if self.at_end:
            self.seek(0)
        self.playing = not self.playing and not self.at_end

    def faster(self) -> None:
        self.speed = min(self.speed * 2, max(FASTEST, self.speed))

    def slower(self) -> None:
        self.speed = max(self.speed / 2, min(SLOWEST, self.speed))

    def seek(self, fraction: float) -> None:
        self._move(fraction * self.pace.length_s)

    def skip(self, play_s: float) -> None:
        self._move(self._played_s + play_s)

    def go_to(self, at_s: float) -> None:
        self.at_s = min(max(at_s, self.history.start_s), self.history.end_s)
        self._played_s = self.pace.played_s(self.at_s)
        self.playing &= not self.at_end

    def step_reading(self, steps: int) -> None:
        self.playing = False
        self._step(self._readings_s, steps)

    def step_scheduled(self, steps: int) -> None:
        """To when a scheduled time was filled or missed; by reading if there is no schedule."""
        self.playing = False
        self._step(self.history.settled_s or self._readings_s, steps)

    def step_stage(self, steps: int) -> None:
        self._step(sorted(self.history.known_s.values()), steps)

    @cached_property
    def _readings_s(self) -> NDArray[np.float64]:
        """Of the role that the test is about. A bench test has its weighings instead."""
        final = self.history.final
        times_s = [
            times
            for (_, role), times in self.history.read_s.items()
            if final.run.plan is None or role == final.run.plan.role
        ]
        weighed_s = np.array([each.at_s for each in final.amendments])
        return np.unique(np.concatenate(times_s or [weighed_s]))

    def _step(self, stops_s: Sequence[float] | NDArray[np.float64], steps: int) -> None:
        """Beyond the first stop is the start, and beyond the last one the end."""
        if steps > 0:
            index = int(np.searchsorted(stops_s, self.at_s, side="right")) + steps - 1
            self.go_to(float(stops_s[index]) if index < len(stops_s) else self.history.end_s)
        elif steps < 0:
            index = int(np.searchsorted(stops_s, self.at_s, side="left")) + steps
            self.go_to(float(stops_s[index]) if index >= 0 else self.history.start_s)

    def _move(self, played_s: float) -> None:
        self._played_s = min(max(played_s, 0.0), self.pace.length_s)
        self.at_s = self.pace.at_s(self._played_s)
        self.playing &= not self.at_end
