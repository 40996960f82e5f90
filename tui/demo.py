"""The demonstration: simulated tests through the real drivers, recorder and store."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from rich.console import RenderableType

from daq.analysis import analyze_recording, parse_sheet
from daq.control import Control
from daq.lab.config import read_lab
from daq.recorder.recorder import Recorder
from daq.result import Column
from daq.stepped_clock import SteppedClock
from daq.store.archive import Archive
from daq.store.changes import Change
from daq.store.changes.runs import Finish, Load, StartRun
from simulators.bench import Bench
from simulators.consolidometer import Clay
from simulators.laboratory import Laboratory
from tui.render import grid, result_text

STRESSES_KPA = (50.0, 100.0, 200.0, 400.0)
DAY_S = 86400.0


class Demo:
    def __init__(self, folder: Path, database: Path, paced: bool) -> None:
        self._paced, self._loaded_s = paced, 0.0
        self._clock = SteppedClock(speed=self._speed)
        self.control = Control(folder / "lab.toml", database, self._clock)
        self._clay = Clay()

    def hurry(self) -> None:
        self._paced = False

    def run(self, on_ready: Callable[[], None] = lambda: None) -> None:
        with Bench(self._clock.monotonic_s) as bench:
            laboratory = Laboratory(bench)
            laboratory.dial_station("oedo1", self._clay)
            laboratory.write_lab_file(self.control.lab)
            self._clock.run(self._record(on_ready))

    def _speed(self) -> float:
        """Even in log time, so that the first minute is as easy to watch as the night."""
        return max(self._clock.now_s - self._loaded_s, 8.0) * 0.9 if self._paced else 1e12

    async def _record(self, on_ready: Callable[[], None]) -> None:
        self._recorder = Recorder(read_lab(self.control.lab), self.control.database, self._clock)
        recording = asyncio.create_task(self._recorder.run())
        ready = asyncio.create_task(self._recorder.ready.wait())
        await asyncio.wait([recording, ready], return_when=asyncio.FIRST_COMPLETED)
        if not recording.done():
            on_ready()
            await self._consolidate()
            self._recorder.stop()
        await recording

    async def _submit(self, change: Change) -> None:
        with self._clock.hold():
            await asyncio.to_thread(self.control.submit, change)
            await self._recorder.catch_up()

    async def _start(self, values: dict[str, object]) -> None:
        method, sheet = parse_sheet(values, "The demo's sheet")
        plan = method.plan(sheet).to_json() if method.plan else None
        await self._submit(StartRun(sheet.id, method.name, sheet.station, values, plan))

    async def _consolidate(self) -> None:
        await self._start(
            {"method": "consolidation", "id": "demo-clay", "station": "oedo1"}
            | {"height": "20 mm", "diameter": "75 mm", "dry_mass": "118 g", "specific_gravity": 2.7}
        )
        for stress_kpa in STRESSES_KPA:
            await self._submit(Load("demo-clay", stress_kpa))
            self._loaded_s = self._clock.now_s + 6.03
            self._clay.load(stress_kpa, self._loaded_s)
            await self._clock.sleep_until(self._loaded_s + DAY_S + 60)
        await self._submit(Finish("demo-clay"))

    def summary(self) -> Iterator[RenderableType | str]:
        with Archive(self.control.database) as archive:
            recording = archive.recording("demo-clay")
        result = analyze_recording(recording)
        yield result_text(result)
        yield "\nBeside the simulator's true values"
        number = Column("", "").text
        rows = [
            [
                number(cell)
                for cell in (
                    *(truth.stress_kpa, truth.seconds_to(0.197) / 60, found["log_time"]["t50_min"]),
                    *(truth.seconds_to(0.848) / 60, found["root_time"]["t90_min"]),
                    truth.cv_m2_per_year,
                    *(found[key]["cv_m2_per_year"] for key in ("log_time", "root_time")),
                )
            ]
            for truth, found in zip(
                self._clay.increments, result.as_json()["increments"], strict=True
            )
        ]
        headings = ["Stress\nkPa", "True t50\nmin", "Found\nmin", "True t90\nmin", "Found\nmin"]
        headings += ["True cv\nm²/yr", "Log time\nm²/yr", "Root time\nm²/yr"]
        yield grid(headings, rows, numbers=True)
        counts = Counter(slot.status for stage in recording.stages for slot in stage.slots)
        yield (
            "\nScheduled readings: " + ", ".join(f"{n} {name}" for name, n in counts.items()) + "."
        )
