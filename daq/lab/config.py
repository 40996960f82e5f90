"""The lab file: instruments, and the stations that they make up."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from daq.documents import Form, read_toml, validate
from daq.errors import InputError, suggestion
from daq.quantities import OffsetMm, TemperatureC, TimeS
from drivers.protocol import LineSettings
from drivers.rack import Settings, protocol_class
from drivers.readings import UNITS, Reading, in_standard_unit

ROLE_UNITS = {"displacement": "mm", "temperature": "degC", "balance": "g", "level": "mm"}


class InstrumentForm(Form):
    driver: str
    port: str
    unit: str
    interval_s: TimeS | None = Field(None, alias="interval")
    timeout_s: TimeS | None = Field(None, alias="timeout")
    baud: int | None = Field(None, gt=0)
    bytesize: Literal[7, 8] | None = None
    parity: Literal["N", "E", "O"] | None = None
    stopbits: Literal[1, 2] | None = None
    dtr: bool | None = None
    rts: bool | None = None


class MitutoyoForm(InstrumentForm):
    channel: int = Field(1, ge=0, le=9)


class ModbusForm(InstrumentForm):
    device_id: int = Field(1, ge=0, le=255)
    table: Literal["holding", "input"] = "holding"
    address: int = Field(0, ge=0, le=65535, alias="register")
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = "int16"
    scale: float = 1.0
    offset: float = 0.0


_FORMS: dict[str, type[InstrumentForm]] = {"mitutoyo": MitutoyoForm, "modbus": ModbusForm}


class StationForm(Form):
    displacement: str | None = None
    temperature: str | None = None
    balance: str | None = None
    level: str | None = None
    direction: Literal["rising", "falling"] | None = None
    travel_mm: tuple[OffsetMm, OffsetMm] | None = Field(None, alias="travel")
    temperature_band_c: tuple[TemperatureC, TemperatureC] | None = Field(
        None, alias="temperature_band"
    )


class LabForm(Form):
    """Tables other than instruments and stations are checked by the code that uses them."""

    instruments: dict[str, dict[str, Any]] = Field(default_factory=dict)
    stations: dict[str, StationForm] = Field(default_factory=dict)
    laboratory: dict[str, Any] = Field(default_factory=dict)
    alarms: dict[str, Any] = Field(default_factory=dict)
    backup: dict[str, Any] = Field(default_factory=dict)
    limits: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True)
class Wiring:
    """An instrument in its role at a station.

    `direction` is how the reading moves as the specimen compresses. `limits` are a gauge's travel
    or the band that a temperature should stay in.
    """

    role: str
    settings: Settings
    direction: str | None = None
    limits: tuple[float, float] | None = None

    @property
    def unit(self) -> str:
        return ROLE_UNITS[self.role]

    def value(self, reading: Reading) -> float:
        """The reading in this role's unit."""
        return reading.value

    def details(self) -> dict[str, Any]:
        """What is stored with the readings about how they were taken."""
        return {"direction": self.direction, "limits": self.limits}


@dataclass(frozen=True)
class Lab:
    path: Path
    instruments: Mapping[str, Settings]
    stations: Mapping[str, Mapping[str, Wiring]]
    tables: Mapping[str, Mapping[str, Any]]  # laboratory, alarms, backup and limits, as written

    def instrument(self, name: str) -> Settings:
        if name not in self.instruments:
            offer = suggestion(name, self.instruments)
            raise InputError(f"{self.path} has no instrument '{name}'. {offer}")
        return self.instruments[name]

    def station(self, name: str) -> Mapping[str, Wiring]:
        if name not in self.stations:
            offer = suggestion(name, self.stations)
            raise InputError(f"{self.path} has no station '{name}'. {offer}")
        return self.stations[name]


def read_lab(path: Path) -> Lab:
    if not path.exists():
        raise InputError(f"There is no lab file {path}. Name yours with --lab.")
    form = validate(LabForm, read_toml(path), str(path))
    instruments = {name: _settings(path, name, keys) for name, keys in form.instruments.items()}
    stations = {name: _wire(path, name, each, instruments) for name, each in form.stations.items()}
    return Lab(path, instruments, stations, form.model_dump(exclude={"instruments", "stations"}))


def _settings(path: Path, name: str, keys: Mapping[str, Any]) -> Settings:
    under, driver = f"instruments.{name}", str(keys.get("driver", ""))
    if driver not in _FORMS:
        offer = suggestion(driver, _FORMS)
        raise InputError(f"{path}, {under}.driver: there is no driver '{driver}'. {offer}")
    form = validate(_FORMS[driver], keys, str(path), under)
    if form.unit not in UNITS:
        offer = suggestion(form.unit, UNITS)
        raise InputError(f"{path}, {under}.unit: '{form.unit}' is not known. {offer}")
    protocol = protocol_class(driver)
    line_keys = {field.name for field in dataclasses.fields(LineSettings)}
    line = form.model_dump(include=line_keys, exclude_none=True)
    return Settings(
        name,
        driver,
        form.port,
        dataclasses.replace(protocol.line, **line),
        form.interval_s or protocol.interval_s,
        form.timeout_s or protocol.timeout_s,
        form.model_dump(exclude=set(InstrumentForm.model_fields) - {"unit"}, by_alias=True),
    )


def _wire(
    path: Path, name: str, station: StationForm, instruments: Mapping[str, Settings]
) -> dict[str, Wiring]:
    wired = {}
    for role, unit in ROLE_UNITS.items():
        if (instrument := getattr(station, role)) is None:
            continue
        where = f"{path}, stations.{name}.{role}"
        if instrument not in instruments:
            offer = suggestion(instrument, instruments)
            raise InputError(f"{where}: there is no instrument '{instrument}'. {offer}")
        _, gives = in_standard_unit(0, instruments[instrument].options["unit"])
        if gives != unit:
            raise InputError(f"{where}: '{instrument}' reads in {gives}, but this needs {unit}.")
        limits = {"displacement": station.travel_mm, "temperature": station.temperature_band_c}
        direction = station.direction if role == "displacement" else None
        wired[role] = Wiring(role, instruments[instrument], direction, limits.get(role))
    return wired
