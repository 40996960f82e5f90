"""Mitutoyo Digimatic interfaces: 01A+0000.123 is channel 1's value, with no unit."""

import re

from drivers.protocol import LineSettings, TextProtocol
from drivers.readings import Fault, Reading

_FRAME = re.compile(rb"0(\d)A([+-](?=[\d.]{8}\r)\d+\.\d+)\r")
_STATUS = re.compile(rb"9(\d)(\d)\r")


class Mitutoyo(TextProtocol):
    line = LineSettings(baud=2400)
    interval_s = 1.0  # the IT-007R's limit; other interfaces are faster

    def __init__(self, unit: str, channel: int = 1) -> None:
        super().__init__(b"%d\r" % channel)
        self._unit, self._channel = unit, channel

    def decode(self, line: bytes) -> Reading | Fault | None:
        if frame := _FRAME.fullmatch(line):
            mine = int(frame[1]) == self._channel
            return Reading(float(frame[2]), self._unit, raw=line) if mine else None
        if status := _STATUS.fullmatch(line):
            return Fault.NO_SENSOR if status[2] == b"1" else Fault.GARBLED
        return Fault.GARBLED
