"""The recorder: holds the database, and keeps a LiveRun going for every open run."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from filelock import Timeout

from daq.clock import Clock
from daq.errors import InputError, SoildaqError
from daq.lab.config import Lab, Wiring, read_lab
from daq.plan import Plan
from daq.recorder.live_run import LiveRun
from daq.recorder.sampler import Sampler
from daq.recording import Channel, Run, Stage
from daq.store import queries
from daq.store.changes import Change
from daq.store.changes.runs import StopRecorder
from daq.store.client import check_usable
from daq.store.ledger import Ledger
from daq.store.locks import recorder_lock, writer_lock
from daq.store.writer import Writer
from drivers.rack import Rack

log = logging.getLogger(__name__)
T = TypeVar("T")


class Recorder:
    def __init__(self, lab: Lab, database: Path, clock: Clock, outlooks: bool = False) -> None:
        self._lab, self._database, self._clock = lab, database, clock
        self._live: dict[int, tuple[LiveRun, asyncio.Task[None]]] = {}
        self._changed = asyncio.Event()
        self._stopping = False
        self._caught_up = asyncio.Lock()
        self.ready = asyncio.Event()

    def stop(self) -> None:
        self._stopping = True
        self._changed.set()

    async def run(self) -> None:
        """Resume every open run, and record until stopped."""
        loop = asyncio.get_running_loop()
        check_usable(self._database)
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(recorder_lock(self._database).acquire(timeout=1))
                stack.enter_context(writer_lock(self._database).acquire(timeout=60))
            except Timeout:
                raise InputError(
                    f"A recorder is already running on {self._database}. "
                    "Leave it be, or end it with `soildaq stop`."
                ) from None
            ledger = stack.enter_context(contextlib.closing(Ledger(self._database, self._clock)))
            self._timeline = ledger.timeline
            self._rack = Rack(ledger.timeline.now_s)

            def on_changes(changes: Sequence[Change]) -> None:
                stop = any(isinstance(change, StopRecorder) for change in changes)
                loop.call_soon_threadsafe(self.stop if stop else self._changed.set)

            self._writer = Writer(ledger, on_changes)
            self._writer.start()
            stack.callback(self._writer.close)
            await self._record()

    async def catch_up(self) -> None:
        """Bring the live runs into line with the database."""

        def stored(ledger: Ledger) -> list[tuple[Run, Stage | None, Stage | None]]:
            runs = queries.runs(ledger.sql, only_open=True)
            return [(run, *queries.current_stages(ledger.sql, run.id)) for run in runs]

        async with self._caught_up:
            with self._clock.hold():
                states = await self._ask(stored)
                for run_id in self._live.keys() - {run.id for run, _, _ in states}:
                    await self._drop(run_id)
                if any(run.plan and run.id not in self._live for run, _, _ in states):
                    await self._reread_lab()
                for run, stage, armed in states:
                    if run.plan is not None and run.id not in self._live:
                        await self._take_up(run, run.plan)
                    if run.id in self._live:
                        self._live[run.id][0].follow(stage, armed)

    async def _record(self) -> None:
        self._writer.do(lambda ledger: ledger.event(None, "recorder_started", "Recorder started."))
        try:
            while not self._stopping:
                self._changed.clear()
                await self.catch_up()
                self.ready.set()
                await self._changed.wait()
        finally:
            with self._clock.hold():
                for run_id in list(self._live):
                    await self._drop(run_id)
            self._writer.do(
                lambda ledger: ledger.event(None, "recorder_stopped", "Recorder stopped.")
            )

    async def _ask(self, work: Callable[[Ledger], T]) -> T:
        return await asyncio.wrap_future(self._writer.do(work, at_once=True))

    async def _reread_lab(self) -> None:
        """A station may have been added since the recorder started."""
        try:
            self._lab = await asyncio.to_thread(read_lab, self._lab.path)
        except SoildaqError as error:
            log.warning("Keeping the lab file as it was last read. %s", error)

    async def _take_up(self, run: Run, plan: Plan) -> None:
        now_s = self._timeline.now_s()
        try:
            station: Mapping[str, Wiring] = self._lab.station(run.station) if run.station else {}
        except InputError as error:
            alarm = (run.id, "station_unknown", "", f"Nothing is logged. {error}", now_s)
            self._writer.do(lambda ledger: ledger.raise_alarm(*alarm))
            return
        wired = [station[role] for role in (plan.role, *plan.beside) if role in station]

        def register(ledger: Ledger) -> list[int]:
            ledger.clear_alarm(run.id, "station_unknown", "", "The station is back.", now_s)
            return [ledger.channel_id(run.id, _channel(wiring)) for wiring in wired]

        samplers = {
            wiring.role: Sampler(
                *(run.id, channel_id, wiring, self._rack.take(wiring.settings)),
                *(self._timeline, self._writer),
            )
            for wiring, channel_id in zip(wired, await self._ask(register), strict=True)
        }
        live = LiveRun(run, plan, samplers, self._timeline, self._writer)
        self._live[run.id] = live, asyncio.create_task(self._keep(live))

    async def _keep(self, live: LiveRun) -> None:
        while True:
            try:
                await live.keep()
            except Exception:  # a fault in one run must end neither it nor the others
                log.exception("The run %s hit an error, and carries on.", live.run.name)
                await self._clock.sleep_until(self._clock.monotonic_s() + 1)

    async def _drop(self, run_id: int) -> None:
        live, task = self._live.pop(run_id)
        task.cancel()
        await asyncio.wait([task])
        for sampler in live.samplers.values():
            await self._rack.release(sampler.instrument)


def _channel(wiring: Wiring) -> Channel:
    settings = wiring.settings
    return Channel(wiring.role, settings.name, settings.driver, wiring.unit, wiring.details())
