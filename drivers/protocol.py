"""What every protocol provides. A protocol touches no port: bytes go in and readings come out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from drivers.readings import Fault, Reading


@dataclass(frozen=True)
class LineSettings:
    baud: int = 9600
    bytesize: int = 8
    parity: str = "N"
    stopbits: float = 1
    dtr: bool = True
    rts: bool = True


class Protocol(ABC):
    line: ClassVar[LineSettings] = LineSettings()
    interval_s: ClassVar[float] = 0.1
    timeout_s: ClassVar[float] = 1.0

    @abstractmethod
    def request(self) -> bytes:
        """Begin an exchange, forgetting all that came before it."""

    @abstractmethod
    def feed(self, data: bytes) -> Reading | Fault | None:
        """The answer, once these bytes complete it."""


class TextProtocol(Protocol):
    """A protocol whose answer is one line."""

    LONGEST_LINE = 256

    def __init__(self, command: bytes) -> None:
        self._command = command
        self._buffer = b""

    @abstractmethod
    def decode(self, line: bytes) -> Reading | Fault | None:
        """What one terminated line says; None if it is meant for someone else."""

    def request(self) -> bytes:
        self._buffer = b""
        return self._command

    def feed(self, data: bytes) -> Reading | Fault | None:
        *lines, rest = (self._buffer + data).split(b"\r")
        self._buffer = rest[-self.LONGEST_LINE :]
        for line in (each.lstrip(b"\n") + b"\r" for each in lines):
            if line.strip() and line != self._command and (answer := self.decode(line)):
                return answer
        return None
