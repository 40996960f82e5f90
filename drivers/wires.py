"""Blocking byte streams to serial ports and sockets, for a port's own thread to use."""

import errno
import socket
from typing import Protocol
from urllib.parse import urlsplit

import serial

from drivers.protocol import LineSettings
from drivers.readings import Fault, InstrumentError

POLL_S = 0.02


class Wire(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """What has arrived, waiting at most POLL_S for it."""

    def discard(self) -> None: ...

    def close(self) -> None: ...


class SerialWire:
    def __init__(self, port: str, line: LineSettings) -> None:
        self._serial = serial.serial_for_url(
            port,
            baudrate=line.baud,
            bytesize=line.bytesize,
            parity=line.parity,
            stopbits=line.stopbits,
            timeout=POLL_S,
            exclusive=True,
            do_not_open=True,
        )
        self._serial.dtr, self._serial.rts = line.dtr, line.rts
        self._serial.open()

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def read(self) -> bytes:
        first = self._serial.read(1)
        return first and first + self._serial.read(self._serial.in_waiting)

    def discard(self) -> None:
        self._serial.read(self._serial.in_waiting)

    def close(self) -> None:
        self._serial.close()


class SocketWire:
    def __init__(self, url: str) -> None:
        address = urlsplit(url)
        self._socket = socket.create_connection((address.hostname, address.port or 502), timeout=2)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._socket.settimeout(POLL_S)
        self._socket.sendall(data)

    def read(self) -> bytes:
        try:
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionResetError("the other end closed the connection")
        return data

    def discard(self) -> None:
        self._socket.settimeout(0)
        self.read()
        self._socket.settimeout(POLL_S)

    def close(self) -> None:
        self._socket.close()


def open_wire(port: str, line: LineSettings) -> Wire:
    try:
        if port.startswith(("tcp://", "socket://")):
            return SocketWire(port)
        return SerialWire(port, line)
    except Exception as error:  # pyserial also lets termios.error through, which is no OSError
        if getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY):
            message = f"The port {port} is in use. Close the other program that has it open."
            raise InstrumentError(Fault.PORT_BUSY, message) from error
        raise InstrumentError(
            Fault.PORT_ABSENT,
            f"The port {port} cannot be opened ({error}). Check the cable and the port's name.",
        ) from error
