"""A small simulated laboratory, and the lab file that points at it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomli_w

from simulators.bench import Bench
from simulators.consolidometer import Clay, Gauge, MeasuredClay, room_temperature_c
from simulators.mitutoyo import MitutoyoInterface
from simulators.modbus import ModbusLine, Register


@dataclass
class Laboratory:
    """`sockets` puts serial instruments on loopback sockets instead of ptys."""

    bench: Bench
    sockets: bool = False
    instruments: dict[str, dict[str, Any]] = field(default_factory=dict)
    stations: dict[str, dict[str, Any]] = field(default_factory=dict)

    def dial_station(self, name: str, specimen: Clay | MeasuredClay) -> None:
        """An oedometer with a Mitutoyo gauge, and a thermometer on Modbus RTU."""
        serial = self.bench.loopback if self.sockets else self.bench.serial
        self.instruments[f"{name}-dial"] = {
            "driver": "mitutoyo",
            "port": serial(MitutoyoInterface(Gauge(specimen, seed=len(self.stations)))),
            "unit": "mm",
            "interval": "0.1 s",
        }
        self.instruments[f"{name}-thermometer"] = {
            "driver": "modbus",
            "port": serial(ModbusLine({1: [Register(0, room_temperature_c, 0.1)]})),
            "register": 0,
            "type": "int16",
            "scale": 0.1,
            "unit": "degC",
        }
        self.stations[name] = {"displacement": f"{name}-dial", "temperature": f"{name}-thermometer"}

    def lvdt_station(self, name: str, specimen: Clay | MeasuredClay) -> None:
        """An oedometer with an LVDT module on Modbus TCP, whose reading falls as it compresses."""
        gauge = Gauge(specimen, 0.0001, datum_mm=10.0, sign=-1, seed=len(self.stations))
        module = ModbusLine({1: [Register(0, gauge, 0.0001, ">i")]}, tcp=True)
        self.instruments[f"{name}-lvdt"] = {
            "driver": "modbus",
            "port": self.bench.loopback(module, "tcp"),
            "register": 0,
            "type": "int32",
            "scale": 0.0001,
            "unit": "mm",
        }
        self.stations[name] = {"displacement": f"{name}-lvdt", "direction": "falling"}

    def write_lab_file(self, path: Path, heading: str = "") -> Path:
        tables = {"instruments": self.instruments, "stations": self.stations}
        path.write_text(heading + tomli_w.dumps(tables), encoding="utf-8")
        return path
