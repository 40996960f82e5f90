"""What an operator does to a run, checked and then handed to the recorder.

The commands and the screens both act through this, so that they cannot differ.
"""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from daq.analysis import amended, for_storage, parse_sheet, with_values
from daq.clock import Clock, SystemClock
from daq.errors import InputError
from daq.lab.config import Lab, Wiring, read_lab
from daq.plan import Plan
from daq.recorder.launch import ensure_recorder
from daq.recording import Run
from daq.sheets import AnyMethod, Sheet
from daq.store.archive import Archive
from daq.store.changes import Change
from daq.store.changes.annotations import Amend, current_user
from daq.store.changes.runs import Finish, Go, KeyReading, Load, StartRun
from daq.store.client import check_usable, submit
from daq.store.locks import recorder_running
from drivers.rack import Rack
from drivers.readings import Fault, InstrumentError


@dataclass(frozen=True)
class Control:
    """Each method blocks until its change is committed, and returns a sentence for the operator."""

    lab: Path
    database: Path
    clock: Clock = field(default_factory=SystemClock)

    def submit(self, change: Change, asked_s: float | None = None) -> str:
        """`asked_s` is the clock's monotonic time when the operator acted, if that is not now."""
        return submit(self.database, change, self.clock, asked_s)

    def start(self, values: Mapping[str, Any], source: str) -> str:
        values = for_storage(values, source, self.lab, self.database)
        method, sheet = parse_sheet(values, source, self.database)
        if method.plan is None:
            raise InputError(f"{source}: a {method.name} test is not logged. Use `soildaq calc`.")
        if sheet.station is None:
            raise InputError(
                f"{source} names no station. Add one to record it, or use `soildaq calc` on a "
                "sheet that is filled in."
            )
        plan, lab = method.plan(sheet), read_lab(self.lab)
        check_usable(self.database)
        doubts = self._try_instruments(lab, lab.station(sheet.station), plan)
        said = self.submit(StartRun(sheet.id, method.name, sheet.station, values, plan.to_json()))
        return " ".join([said + self._recording(), *doubts])

    def load(self, name: str, load: str, now: bool = False, asked_s: float | None = None) -> str:
        """`load` is a stress, or the mass on the hanger."""
        run, method, sheet = self.sheet(name)
        if method.stress_kpa is None:
            raise InputError(f"A {method.name} test takes no load. Use `soildaq go {name}`.")
        change = Load(name, method.stress_kpa(sheet, load), now)
        if now or run.finished_s is not None:
            return self.submit(change, asked_s) + self._recording()
        if not self._has_gauge(run):
            raise InputError(f"{run.station} has no gauge to see the load go on. Add --now.")
        started = self._recording()
        return self.submit(change) + started

    def go(self, name: str, after_s: float = 0.0, asked_s: float | None = None) -> str:
        self.run(name)
        return self.submit(Go(name, after_s), asked_s) + self._recording()

    def key(self, name: str, role: str, value: float, unit: str, typed: str, ago_s: float) -> str:
        self.run(name)
        return self.submit(KeyReading(name, role, value, unit, typed, current_user(), ago_s))

    def set_values(self, name: str, values: Mapping[str, Any], why: str, who: str = "") -> str:
        """Add or correct keys of the run's sheet, such as the dry mass after the test."""
        for key in values.keys() & {"method", "id", "station", "schedule"}:
            raise InputError(f"A run's {key} cannot change once it has started.")
        with Archive(self.database) as archive:
            run = archive.run(name)
            changed = with_values(amended(run.sheet, archive.amendments(run)), values)
        parse_sheet(changed, f"Run {name}", self.database)
        return self.submit(Amend(name, "sheet", values, who or current_user(), why))

    def finish(self, name: str) -> str:
        self.run(name)
        return self.submit(Finish(name))

    def run(self, name: str) -> Run:
        with Archive(self.database) as archive:
            return archive.run(name)

    def sheet(self, name: str) -> tuple[Run, AnyMethod, Sheet]:
        with Archive(self.database) as archive:
            run = archive.run(name)
            values = amended(run.sheet, archive.amendments(run))
        return run, *parse_sheet(values, f"Run {name}", self.database)

    def _recording(self) -> str:
        return " The recorder was started." if ensure_recorder(self.lab, self.database) else ""

    def _has_gauge(self, run: Run) -> bool:
        role = run.plan.role if run.plan else ""
        with Archive(self.database) as archive:
            if any(c.role == role and c.driver != "keyed" for c in archive.channels(run)):
                return True
        return role in read_lab(self.lab).station(run.station or "")

    def _try_instruments(self, lab: Lab, station: Mapping[str, Wiring], plan: Plan) -> list[str]:
        """Refuses a port that will not open, and warns of an instrument that does not answer."""
        held: set[str] = set()
        if recorder_running(self.database):
            with Archive(self.database) as archive:
                busy = [lab.stations.get(r.station or "", {}) for r in archive.runs(only_open=True)]
            held = {wiring.settings.port for each in busy for wiring in each.values()}
        wired = [station[role] for role in (plan.role, *plan.beside) if role in station]
        return asyncio.run(self._read_each([w for w in wired if w.settings.port not in held]))

    async def _read_each(self, wired: list[Wiring]) -> list[str]:
        rack, doubts = Rack(self.clock.monotonic_s), []
        try:
            for settings in (wiring.settings for wiring in wired):
                try:
                    await rack.take(settings).read()
                except InstrumentError as error:
                    if error.fault in (Fault.PORT_ABSENT, Fault.PORT_BUSY):
                        raise InputError(f"{settings.name}: {error}") from None
                    doubts.append(f"Warning, {settings.name} gave no reading: {error}")
        finally:
            await rack.close()
        return doubts
