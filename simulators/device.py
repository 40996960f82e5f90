"""What a simulated instrument is: bytes in and bytes out, at a given time."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

# The measured quantity at a time in seconds. Infinity is out of range, and NaN is no sensor.
Source: TypeAlias = Callable[[float], float]


class Device(Protocol):
    def receive(self, data: bytes, at_s: float) -> bytes:
        """What the instrument sends back. `data` may be any part of a request."""


class TextDevice(ABC):
    """An instrument whose commands end in CR or LF."""

    _unfinished = b""

    def receive(self, data: bytes, at_s: float) -> bytes:
        *commands, rest = re.split(rb"[\r\n]", self._unfinished + data)
        self._unfinished = rest[-256:]
        replies = (self.answer(each.decode("latin-1"), at_s) for each in commands if each)
        return "".join(replies).encode("latin-1")

    @abstractmethod
    def answer(self, command: str, at_s: float) -> str:
        """The reply with its terminator, or nothing."""


@dataclass
class Sensor:
    """A source that can be made to go wrong."""

    source: Source
    overloaded: bool = False
    missing: bool = False
    _drift: tuple[float, float] = (0.0, 0.0)

    def drift(self, per_s: float, from_s: float) -> None:
        self._drift = per_s, from_s

    def __call__(self, at_s: float) -> float:
        if self.missing or self.overloaded:
            return math.nan if self.missing else math.inf
        per_s, from_s = self._drift
        return self.source(at_s) + per_s * max(at_s - from_s, 0.0)
