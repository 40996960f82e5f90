"""Fixtures for every test: outside data, the command line, and a laboratory on a stepped clock."""

import asyncio
import contextlib
import ctypes
import json
import os
import sqlite3
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from daq.analysis import parse_sheet
from daq.basics.stepped_clock import SteppedClock
from daq.lab.config import read_lab
from daq.recorder.recorder import Recorder
from daq.store.changes.runs import StartRun
from daq.store.client import submit
from simulators.bench import Bench
from simulators.laboratory import Laboratory
from tui.main import run

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["SOILDAQ_PLOTS"] = "braille"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _wake_ups_in_turn():
    """Wine refuses a send while another thread's is under way, and asyncio then never wakes."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
            wake, turn = asyncio.ProactorEventLoop._write_to_self, threading.RLock()

            def wake_in_turn(loop):
                with turn:
                    wake(loop)

            patch.setattr(asyncio.ProactorEventLoop, "_write_to_self", wake_in_turn)
        yield


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("The reference data in ../shared is not here.")
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def soildaq(capsys, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOILDAQ_DEBUG", "1")

    def call(*arguments):
        capsys.readouterr()
        status = run([str(each) for each in arguments])
        outcome = Outcome(status, *capsys.readouterr())
        assert "Traceback" not in outcome.err, outcome.err
        return outcome

    return call


class Rig:
    """Simulated instruments, the real recorder and a database, on a clock that skips the waits."""

    def __init__(self, folder, bench, clock):
        self.clock, self.bench, self.laboratory = clock, bench, Laboratory(bench)
        self.lab, self.database = folder / "lab.toml", folder / "soildaq.db"
        self.recorder = None

    @contextlib.asynccontextmanager
    async def recording(self, outlooks=False):
        self.laboratory.write_lab_file(self.lab)
        self.recorder = Recorder(read_lab(self.lab), self.database, self.clock, outlooks)
        task = asyncio.create_task(self.recorder.run())
        with self.clock.hold():
            await asyncio.wait_for(self.recorder.ready.wait(), 60)
        try:
            yield
        finally:
            self.recorder.stop()
            await task

    async def submit(self, change):
        with self.clock.hold():
            message = await asyncio.to_thread(submit, self.database, change, self.clock)
            await self.recorder.catch_up()
        return message

    async def start(self, **keys):
        values = {"method": "consolidation", "id": "R", "station": "oedo1"} | keys
        if values["method"] == "consolidation":
            values.setdefault("height", "20 mm")
        method, sheet = parse_sheet(values, "sheet")
        plan = method.plan(sheet).to_json()
        await self.submit(StartRun(sheet.id, method.name, sheet.station, values, plan))

    async def wait(self, seconds):
        await self.clock.sleep_until(self.clock.now_s + seconds)

    def rows(self, query, *parameters):
        uri = f"{self.database.as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(uri, uri=True)) as connection:
            return connection.execute(query, parameters).fetchall()


@pytest.fixture
def rig(tmp_path):
    """Write the story as a coroutine, and play it with `rig.clock.run(story())`."""
    clock = SteppedClock()
    with Bench(clock.monotonic_s) as bench:
        yield Rig(tmp_path, bench, clock)
