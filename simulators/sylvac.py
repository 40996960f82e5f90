"""A Sylvac gauge on a duplex cable."""

import math
from dataclasses import dataclass

from simulators.device import Source, TextDevice


@dataclass
class SylvacGauge(TextDevice):
    source: Source

    def answer(self, command: str, at_s: float) -> str:
        if command not in ("?", "PRI"):
            return {"ID?": "SY276\r", "BAT?": "BAT1\r"}.get(command, "ERR1\r")
        if not math.isfinite(value := self.source(at_s)):
            return "ERR0\r" if math.isnan(value) else "ERR3\r"
        return f"{value:+08.3f}\r"
