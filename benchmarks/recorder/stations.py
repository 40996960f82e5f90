"""A laboratory of many consolidometers, half on ptys and half on Modbus TCP."""

from collections import deque

from simulators.bench import Bench
from simulators.consolidometer import Clay, room_temperature_c
from simulators.laboratory import Laboratory


def sheet(name: str) -> dict[str, str]:
    return {"method": "consolidation", "id": name, "station": name, "height": "20 mm"}


def build(bench: Bench, count: int) -> tuple[Laboratory, dict[str, Clay]]:
    """Every station has a thermometer on a pty as well."""
    laboratory, clays = Laboratory(bench), {f"oedo{n + 1}": Clay() for n in range(count)}
    for number, (name, clay) in enumerate(clays.items()):
        if number % 2:
            laboratory.lvdt_station(name, clay)
            laboratory.add_thermometer(name, room_temperature_c)
        else:
            laboratory.dial_station(name, clay)
    for name in laboratory.instruments:  # their memory of what they sent is not the recorder's
        laboratory.cable(name).sent = laboratory.cable(name).received = deque(maxlen=0)
    return laboratory, clays
