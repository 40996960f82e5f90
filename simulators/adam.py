"""ADAM-4000 analog inputs on one RS-485 line, in ASCII mode and engineering units."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from simulators.device import Source, TextDevice

_COMMAND = re.compile(r"([#$])([0-9A-F]{2})(.?)")


@dataclass
class AdamLine(TextDevice):
    """`modules` maps each address to its channels."""

    modules: Mapping[int, Sequence[Source]]
    checksum: bool = False

    def answer(self, command: str, at_s: float) -> str:
        if self.checksum:
            if command != _summed(command[:-2]):
                return ""
            command = command[:-2]
        reply = self._reply(command, at_s)
        return reply and f"{_summed(reply) if self.checksum else reply}\r"

    def _reply(self, command: str, at_s: float) -> str:
        asked = _COMMAND.fullmatch(command)
        if asked is None or (channels := self.modules.get(int(asked[2], 16))) is None:
            return ""
        if asked[1] == "$":
            return f"!{asked[2]}4017" if asked[3] == "M" else ""
        if asked[3]:
            if not asked[3].isdigit() or int(asked[3]) >= len(channels):
                return f"?{asked[2]}"
            channels = [channels[int(asked[3])]]
        return ">" + "".join(_field(channel(at_s)) for channel in channels)


def _field(value: float) -> str:
    if not abs(value) < 10_000:
        return "-999999" if value < 0 else "+999999"
    fields = (f"{value:+.{decimals}f}" for decimals in (4, 3, 2, 1))
    return next((field for field in fields if len(field) == 7), f"{math.copysign(9999.9, value):+}")


def _summed(text: str) -> str:
    return f"{text}{sum(text.encode('latin-1')) % 256:02X}"
