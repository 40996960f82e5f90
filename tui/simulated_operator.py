"""Does to simulated specimens what a person would do after giving a command."""

import contextlib
import sqlite3
from collections.abc import Mapping
from pathlib import Path

from daq.clock import Clock
from daq.errors import InputError
from daq.store.archive import Archive
from daq.store.status import read_status
from simulators.consolidometer import Clay, MeasuredClay

WALK_S = 2.0  # from the keyboard to the hanger


class SimulatedOperator:
    def __init__(
        self, database: Path, clock: Clock, specimens: Mapping[str, Clay | MeasuredClay]
    ) -> None:
        self._database, self._clock, self._specimens = database, clock, specimens
        self._done: set[int] = set()

    def act(self) -> list[str]:
        """Hang the weight for each new increment, and say so."""
        deeds = []
        not_yet_there = contextlib.suppress(InputError, sqlite3.OperationalError)
        with not_yet_there, Archive(self._database) as archive:
            for each in read_status(archive, self._clock).runs:
                stage, specimen = (
                    each.armed or each.stage,
                    self._specimens.get(each.run.station or ""),
                )
                if (
                    specimen
                    and stage
                    and stage.stress_kpa is not None
                    and stage.id not in self._done
                ):
                    self._done.add(stage.id)
                    delay_s = WALK_S if each.armed else 0
                    specimen.load(stage.stress_kpa, self._clock.monotonic_s() + delay_s)
                    deeds.append(f"{each.run.station}: {stage.stress_kpa:.4g} kPa goes on.")
        return deeds
