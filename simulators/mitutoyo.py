"""A Mitutoyo Digimatic interface with a gauge on each of its channels."""

from simulators.device import Source


class MitutoyoInterface:
    def __init__(self, *gauges: Source) -> None:
        self._gauges = gauges

    def receive(self, data: bytes, at_s: float) -> bytes:
        channels = (int(chr(byte)) for byte in data if byte in b"123456789")
        return b"".join(self._frame(channel, at_s) for channel in channels)

    def _frame(self, channel: int, at_s: float) -> bytes:
        if channel > len(self._gauges):
            return b"9%d1\r" % channel
        return b"0%dA%+09.3f\r" % (channel, self._gauges[channel - 1](at_s))
