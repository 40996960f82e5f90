"""What a simulated instrument is: bytes in and bytes out, at a given time."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

Source: TypeAlias = Callable[[float], float]  # the measured quantity at a time in seconds


class Device(Protocol):
    def receive(self, data: bytes, at_s: float) -> bytes:
        """What the instrument sends back. `data` may be any part of a request."""
