"""What an instrument can say: a reading, or a fault with a name."""

from dataclasses import dataclass, field
from enum import StrEnum


class Fault(StrEnum):
    PORT_ABSENT = "port absent"
    PORT_BUSY = "port in use"
    PORT_LOST = "port lost"
    TIMEOUT = "no answer"
    GARBLED = "garbled frame"
    NO_SENSOR = "no sensor"
    OVERLOAD = "overload"
    REFUSED = "request refused"


@dataclass(frozen=True)
class Reading:
    """`stable` is None where the instrument does not say. `at_s` is when it was requested."""

    value: float
    unit: str
    stable: bool | None = None
    raw: bytes = field(default=b"", compare=False)
    at_s: float = field(default=0.0, compare=False)


class InstrumentError(Exception):
    """No reading was had. The message names the cause and what to try."""

    def __init__(self, fault: Fault, message: str) -> None:
        super().__init__(message)
        self.fault = fault


_STANDARD_UNITS = {
    "mm": (1.0, 0.0, "mm"),
    "um": (0.001, 0.0, "mm"),
    "cm": (10.0, 0.0, "mm"),
    "in": (25.4, 0.0, "mm"),
    "g": (1.0, 0.0, "g"),
    "kg": (1000.0, 0.0, "g"),
    "degC": (1.0, 0.0, "degC"),
    "degF": (5 / 9, -160 / 9, "degC"),
}
UNITS = tuple(_STANDARD_UNITS)


def in_standard_unit(value: float, unit: str) -> tuple[float, str]:
    """The value in mm, g or degC, without the binary dust of the multiplication."""
    factor, offset, standard = _STANDARD_UNITS[unit]
    return round(value * factor + offset, 9), standard
