"""`soildaq read`."""

from typing import Annotated

import typer

from daq.errors import SoildaqError
from tui.commands._options import DEFAULT_LAB, SET_UP, JsonOption, LabOption, print_json

PANEL = SET_UP


def command(
    instrument: Annotated[str, typer.Argument(help="Its name in the lab file.")],
    lab: LabOption = DEFAULT_LAB,
    as_json: JsonOption = False,
) -> None:
    """Take one reading from an instrument."""
    import asyncio

    from daq.clock import SystemClock
    from daq.lab.config import read_lab
    from drivers.rack import Rack
    from drivers.readings import InstrumentError, Reading

    settings = read_lab(lab).instrument(instrument)

    async def read() -> Reading:
        rack = Rack(SystemClock().monotonic_s)
        try:
            return await rack.take(settings).read()
        except InstrumentError as error:
            raise SoildaqError(f"{instrument}: {error}") from None
        finally:
            await rack.close()

    reading = asyncio.run(read())
    if as_json:
        print_json({"value": reading.value, "unit": reading.unit, "stable": reading.stable})
    else:
        print(f"{reading.value} {reading.unit}")
