"""A Fluke 1522 thermometer."""

import math
from dataclasses import dataclass

from simulators.device import Source, TextDevice


@dataclass
class FlukeThermometer(TextDevice):
    """`source` is in °C, and `unit` is the displayed C, F or K."""

    source: Source
    unit: str = "C"

    def answer(self, command: str, at_s: float) -> str:
        if command.lower() not in ("fetch?", "fetc?", "t"):
            return "HART,1522,SIMULATED,1.0\r\n" if command.lower() == "*idn?" else ""
        if not math.isfinite(celsius := self.source(at_s)):
            return f"t: ...... {self.unit}\r\n"  # no real open-probe reply has been seen
        shown = {"C": celsius, "F": celsius * 1.8 + 32, "K": celsius + 273.15}[self.unit]
        return f"t: {shown:.3f} {self.unit}\r\n"
