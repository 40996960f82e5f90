"""One value from Modbus registers, over RTU or TCP, framed by pymodbus."""

import math
import struct
from dataclasses import dataclass

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from drivers.protocol import Protocol
from drivers.readings import Fault, Reading

FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}


@dataclass(frozen=True)
class Point:
    unit: str
    device_id: int = 1
    table: str = "holding"
    register: int = 0
    type: str = "int16"
    scale: float = 1.0
    offset: float = 0.0


class Modbus(Protocol):
    timeout_s = 0.5

    def __init__(self, point: Point, tcp: bool) -> None:
        self._point, self._tcp = point, tcp
        self._framer = (FramerSocket if tcp else FramerRTU)(DecodePDU(is_server=False))
        self._size = struct.calcsize(FORMATS[point.type])
        kind = ReadInputRegistersRequest if point.table == "input" else ReadHoldingRegistersRequest
        self._pdu = kind(address=point.register, count=self._size // 2, dev_id=point.device_id)
        self._buffer = b""

    def request(self) -> bytes:
        self._buffer = b""
        self._pdu.transaction_id = self._framer.next_transaction_id(self._pdu.transaction_id)
        return self._framer.buildFrame(self._pdu)

    def feed(self, data: bytes) -> Reading | Fault | None:
        self._buffer = (self._buffer + data)[-1024:]
        while True:
            used, device_id, transaction_id, pdu = self._framer.decode(self._buffer)
            if not used:
                return None
            frame, self._buffer = self._buffer[:used], self._buffer[used:]
            if pdu and (device_id, transaction_id) == (self._pdu.dev_id, self._pdu.transaction_id):
                return self._decode(pdu, frame)

    def _decode(self, pdu: bytes, frame: bytes) -> Reading | Fault:
        if pdu[0] == self._pdu.function_code | 0x80:
            return Fault.REFUSED
        if pdu[:2] != bytes([self._pdu.function_code, self._size]) or len(pdu) != 2 + self._size:
            return Fault.GARBLED
        (count,) = struct.unpack(FORMATS[self._point.type], pdu[2:])
        if not math.isfinite(count):
            return Fault.NO_SENSOR
        return Reading(count * self._point.scale + self._point.offset, self._point.unit, raw=frame)
