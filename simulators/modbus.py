"""Modbus modules on an RS-485 line or behind TCP, written apart from the library of the driver."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from simulators.device import Source


@dataclass(frozen=True)
class Register:
    """`source / scale`, packed by a `struct` format, in the holding and the input table alike."""

    address: int
    source: Source
    scale: float = 1.0
    format: str = ">h"

    def words(self, at_s: float) -> dict[int, bytes]:
        count = self.source(at_s) / self.scale
        data = struct.pack(self.format, count if "f" in self.format else round(count))
        return {self.address + i: data[2 * i : 2 * i + 2] for i in range(len(data) // 2)}


class ModbusLine:
    """`modules` maps each device id to its registers."""

    def __init__(self, modules: Mapping[int, Sequence[Register]], tcp: bool = False) -> None:
        self._modules, self._tcp = modules, tcp
        self._buffer = b""

    def receive(self, data: bytes, at_s: float) -> bytes:
        self._buffer += data
        size, sent = 12 if self._tcp else 8, b""
        while len(self._buffer) >= size:
            frame = self._buffer[:size]
            if not self._tcp and crc(frame[:6]) != frame[6:]:
                self._buffer = self._buffer[1:]
                continue
            self._buffer = self._buffer[size:]
            if not self._tcp:
                reply = self._reply(frame[:6], at_s)
                sent += reply and reply + crc(reply)
            elif reply := self._reply(frame[6:], at_s):
                sent += frame[:4] + struct.pack(">H", len(reply)) + reply
        return sent

    def _reply(self, request: bytes, at_s: float) -> bytes:
        device_id, function, first, count = struct.unpack(">BBHH", request)
        if device_id not in self._modules:
            return b""
        if function not in (3, 4):
            return bytes([device_id, function | 0x80, 1])
        words = {k: v for each in self._modules[device_id] for k, v in each.words(at_s).items()}
        wanted = range(first, first + count)
        if not all(address in words for address in wanted):
            return bytes([device_id, function | 0x80, 2])
        return bytes([device_id, function, 2 * count]) + b"".join(words[a] for a in wanted)


def crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ (0xA001 if value & 1 else 0)
    return value.to_bytes(2, "little")
