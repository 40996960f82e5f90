"""Asks instruments for one reading each, outside the recorder."""

import asyncio
from collections.abc import Iterable, Sequence
from pathlib import Path

from daq.clock import Clock
from daq.lab.config import Lab
from daq.store.archive import Archive
from daq.store.locks import recorder_running
from drivers.rack import Rack, Settings
from drivers.readings import InstrumentError, Reading


def held_ports(lab: Lab, database: Path) -> set[str]:
    """The ports that a running recorder has open, which nobody else may touch."""
    if not (database.exists() and recorder_running(database)):
        return set()
    with Archive(database) as archive:
        runs = archive.runs(only_open=True)
    return {
        wiring.settings.port
        for run in runs
        if run.plan
        for role, wiring in lab.stations.get(run.station or "", {}).items()
        if role in (run.plan.role, *run.plan.beside)
    }


def probe(instruments: Iterable[Settings], clock: Clock) -> Sequence[Reading | InstrumentError]:
    """All at once, so that silent instruments cost one timeout between them."""

    async def read(rack: Rack, settings: Settings) -> Reading | InstrumentError:
        try:
            return await rack.take(settings).read()
        except InstrumentError as error:
            return error

    async def read_all() -> Sequence[Reading | InstrumentError]:
        rack = Rack(clock.monotonic_s)
        try:
            return await asyncio.gather(*(read(rack, each) for each in instruments))
        finally:
            await rack.close()

    return asyncio.run(read_all())
