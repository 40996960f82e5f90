"""Opens instruments from their settings, sharing a port between those that are on it."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from drivers.mitutoyo import Mitutoyo
from drivers.ports import Port
from drivers.protocol import LineSettings, Protocol
from drivers.readings import Reading, in_standard_unit


@dataclass(frozen=True)
class Settings:
    """One instrument, with every default filled in. `options` are its driver's own."""

    name: str
    driver: str
    port: str
    line: LineSettings
    interval_s: float
    timeout_s: float
    options: Mapping[str, Any]


def protocol_class(driver: str) -> type[Protocol]:
    if driver == "mitutoyo":
        return Mitutoyo
    from drivers.modbus import Modbus

    return Modbus


def _protocol(settings: Settings) -> Protocol:
    if settings.driver == "mitutoyo":
        return Mitutoyo(**settings.options)
    from drivers.modbus import Modbus, Point

    return Modbus(Point(**settings.options), tcp=settings.port.startswith("tcp://"))


class Instrument:
    def __init__(self, settings: Settings, port: Port) -> None:
        self.settings = settings
        self._port, self._protocol = port, _protocol(settings)

    async def read(self) -> Reading:
        """A reading newer than this call, in mm, g or degC. Raises InstrumentError."""
        reading = await self._port.exchange(self._protocol, self.settings.timeout_s)
        value, unit = in_standard_unit(reading.value, reading.unit)
        return dataclasses.replace(reading, value=value, unit=unit)


class Rack:
    """A port is open from the first request until its last instrument is released.

    `now_s` stamps each reading, and is called from the ports' threads.
    """

    def __init__(self, now_s: Callable[[], float]) -> None:
        self._now_s = now_s
        self._ports: dict[str, Port] = {}
        self._taken: list[Instrument] = []

    def take(self, settings: Settings) -> Instrument:
        if settings.port not in self._ports:
            self._ports[settings.port] = Port(settings.port, settings.line, self._now_s)
        self._taken.append(Instrument(settings, self._ports[settings.port]))
        return self._taken[-1]

    async def release(self, instrument: Instrument) -> None:
        self._taken.remove(instrument)
        port = instrument.settings.port
        if all(other.settings.port != port for other in self._taken):
            await self._ports.pop(port).close()

    async def close(self) -> None:
        for instrument in list(self._taken):
            await self.release(instrument)
