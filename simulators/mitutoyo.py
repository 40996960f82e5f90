"""A Mitutoyo Digimatic interface with a gauge on each of its channels."""

import math

from simulators.device import Source


class MitutoyoInterface:
    def __init__(self, *gauges: Source) -> None:
        self._gauges = gauges

    def receive(self, data: bytes, at_s: float) -> bytes:
        channels = (int(chr(byte)) for byte in data if byte in b"123456789")
        return b"".join(self._frame(channel, at_s) for channel in channels)

    def _frame(self, channel: int, at_s: float) -> bytes:
        value = self._gauges[channel - 1](at_s) if channel <= len(self._gauges) else math.nan
        if not math.isfinite(value):
            return b"9%d%d\r" % (channel, 1 if math.isnan(value) else 2)
        return b"0%dA%+09.3f\r" % (channel, value)
