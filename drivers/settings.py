"""One instrument's settings, with every default filled in from its driver."""

import dataclasses
import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from drivers.catalog import protocol_class
from drivers.protocol import LineSettings, Protocol
from drivers.text import TextProtocol
from drivers.units import in_standard_unit

STREAM_TIMEOUT_S = 3.0


@dataclass(frozen=True)
class Settings:
    """`options` are the driver's own keys, and `unit` is what the readings come out in.

    `gap_s` is the least time from any request on the port to this instrument's. `request` replaces
    a text driver's command; an empty one means that the instrument streams.
    """

    name: str
    driver: str
    port: str
    line: LineSettings
    interval_s: float
    timeout_s: float
    options: Mapping[str, Any] = field(default_factory=dict)
    unit: str | None = None
    request: bytes | None = None
    gap_s: float = 0.0
    warm_up_s: float = 0.0
    sensor: str | None = None
    model: str | None = None
    serial: str | None = None
    calibrated: date | None = None  # by someone else, as its certificate says

    def protocol(self) -> Protocol:
        return _build(self.driver, self.port, self.options, self.request)


def settings_for(
    name: str,
    driver: str,
    port: str,
    options: Mapping[str, Any] | None = None,
    request: bytes | None = None,
    **overrides: Any,
) -> Settings:
    """`overrides` are fields of Settings or of LineSettings. Raises ValueError for bad options."""
    protocol = _build(driver, port, options or {}, request)
    line = {key: overrides.pop(key) for key in vars(protocol.line) if key in overrides}
    usual = Settings(
        name,
        driver,
        port,
        dataclasses.replace(protocol.line, **line),
        0.1 if protocol.streams else protocol.interval_s,
        STREAM_TIMEOUT_S if protocol.streams else protocol.timeout_s,
        options or {},
        protocol.unit and in_standard_unit(0, protocol.unit)[1],
        request,
        warm_up_s=protocol.warm_up_s,
        sensor=protocol.sensor,
    )
    return dataclasses.replace(usual, **overrides)


@cache
def parameters(driver: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(protocol_class(driver), eval_str=True).parameters


def _build(driver: str, port: str, options: Mapping[str, Any], request: bytes | None) -> Protocol:
    keys = {**options, "port": port} if "port" in parameters(driver) else options
    protocol = protocol_class(driver)(**keys)
    if isinstance(protocol, TextProtocol):
        protocol.command = protocol.command if request is None else request
        protocol.streams = not protocol.command
    elif request is not None:
        raise ValueError(f"{driver} makes its own requests. Remove request and stream.")
    return protocol
