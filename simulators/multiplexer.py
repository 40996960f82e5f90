"""A gauge multiplexer of no particular make, for the `line` driver."""

import math
import random

from simulators.device import Source, TextDevice

PATTERN = r"\d+,\s*(?P<value>\S+),\s*(?P<unit>\w+),(?P<channel>\d+)"


class Multiplexer(TextDevice):
    """Answers "?" with `counter, value, unit, channel` for each gauge, in no fixed order."""

    def __init__(self, *gauges: Source) -> None:
        self._gauges = list(enumerate(gauges, start=1))
        self._random, self._count = random.Random(0), 0

    def answer(self, command: str, at_s: float) -> str:
        if command != "?":
            return ""
        self._random.shuffle(self._gauges)
        return "".join(self._line(channel, gauge(at_s)) for channel, gauge in self._gauges)

    def _line(self, channel: int, value_mm: float) -> str:
        self._count = (self._count + 1) % 10_000
        shown = f"{value_mm:10.3f}" if math.isfinite(value_mm) else f"{'ERROR':>10}"
        return f"{self._count:04d},{shown},   MM,{channel:02d}\r\n"
