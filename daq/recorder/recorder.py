"""The recorder: holds the database, and sets its parts going in the right order."""

import asyncio
import contextlib
import logging
import os
from functools import partial
from pathlib import Path

from daq.alarms.delivery import Message
from daq.alarms.notifications import Notifier
from daq.alarms.run_alarms import RunAlarms
from daq.basics.clock import Clock, SystemClock
from daq.basics.errors import SoildaqError
from daq.lab.config import Lab
from daq.recorder.context import RecorderContext
from daq.recorder.forecaster import Forecaster
from daq.recorder.housekeeping import Housekeeping, warn_of_place
from daq.recorder.lab_file import LabFile
from daq.recorder.open_runs import OpenRuns
from daq.recorder.pauses import Pauses
from daq.recorder.sleep_inhibitor import SleepInhibitor
from daq.store.accounts import make_writable
from daq.store.changes import Change, change_named
from daq.store.changes.annotations import Checkup
from daq.store.changes.runs import StopRecorder
from daq.store.client import check_usable
from daq.store.connection import WriteConnection
from daq.store.downtime import end_restart_notice
from daq.store.file_watch import DISPLACED, FileWatch
from daq.store.health import RecorderHealth, write_health
from daq.store.locks import RecorderLocks, beside
from daq.store.put_back import finish_putting_back
from daq.store.rescued import rescue
from daq.store.writer import RECOVERY, Writer

log = logging.getLogger(__name__)

FAREWELL_S = 15.0  # to send the alarm that says it was ended; launchd kills after 20 s


class Recorder:
    """`outlooks` keeps forecasts fresh; `wakefulness` keeps the computer awake."""

    # These last as long as one timeline does.
    _context: RecorderContext
    _open_runs: OpenRuns
    _forecaster: Forecaster
    _notifier: Notifier
    _journal_id: int

    def __init__(
        self,
        lab: Lab,
        database: Path,
        clock: Clock,
        outlooks: bool = False,
        wakefulness: SleepInhibitor | None = None,
    ) -> None:
        self.ready = asyncio.Event()
        self.database = database  # follows its folder, if that is renamed
        self._lab_file, self._clock, self._locks = LabFile(lab, database), clock, RecorderLocks()
        self._outlooks, self._wakefulness = outlooks, wakefulness
        self._changed, self._context_over = asyncio.Event(), asyncio.Event()
        self._stopping = False
        self._ended_by: str | None = None
        self._housekeeping: Housekeeping | None = None

    def stop(self, ended_by: str | None = None) -> None:
        """`ended_by` names what stopped it, if that was not `soildaq stop`."""
        self._stopping, self._ended_by = True, self._ended_by or ended_by
        self._context_over.set()

    async def run(self) -> None:
        """Resume every open run, and record until stopped."""
        self._loop = asyncio.get_running_loop()
        check_usable(self.database)
        try:
            self._locks.take(self.database, patience_s=60.0)
            finish_putting_back(self.database)
            for suffix in ("pulse", "log"):
                with contextlib.suppress(SoildaqError):  # neither is worth a reading
                    make_writable(beside(self.database, suffix), keep_content=True)
            write_health(self.database, RecorderHealth(os.getpid(), SystemClock().monotonic_s()))
            change_named(StopRecorder.__name__)  # imports them all now, not between two commits
            while not self._stopping:  # again only to correct a reboot's wrong date
                self._context_over = asyncio.Event()  # the last writer may yet set the old one
                with (
                    contextlib.closing(WriteConnection(self.database, self._clock)) as db,
                    contextlib.closing(FileWatch(db, self._locks, self._moved)) as watch,
                ):
                    await self._record(db, Writer(db, self, watch))
        finally:
            self._locks.release()

    async def catch_up(self) -> None:
        """Returns once the live runs agree with the database."""
        try:
            await self._open_runs.catch_up()
        finally:
            self._forecaster.look_again()  # it sleeps while no run is live

    async def forecast(self, name: str | None = None) -> None:
        """Bring this run's forecast up to date now, or every run's, and store it."""
        runs = [live for live in self._open_runs.live.values() if name in (None, live.run.name)]
        with self._clock.hold():
            await self._forecaster.forecast(runs, yielding=False)
            await asyncio.wrap_future(self._context.writer.read(lambda _: None))

    def changed(self, change: Change | None) -> None:
        """See `daq.store.writer.Listener`."""
        if isinstance(change, StopRecorder) and change.pid in (None, os.getpid()):
            self._loop.call_soon_threadsafe(self.stop)
            return
        if isinstance(change, Checkup):
            self._loop.call_soon_threadsafe(self._open_runs.read_now)
        self._loop.call_soon_threadsafe(self._changed.set)
        self._loop.call_soon_threadsafe(self._forecaster.look_again, getattr(change, "run", None))

    def committed(self, db: WriteConnection) -> None:
        if db.outdated:
            self._loop.call_soon_threadsafe(self._context_over.set)
        news = db.events_after(self._journal_id)
        for _, run, kind, message in news:
            log.info("%s %s: %s", run or "recorder", kind, message)
        if any(kind == "time_zero_withdrawn" for _, _, kind, _ in news):
            self._loop.call_soon_threadsafe(self._changed.set)
        if news:
            self._journal_id = news[-1][0]
            self._notifier.collect(db)
            self._loop.call_soon_threadsafe(self._forecaster.look_again)

    def _moved(self, old: Path, new: Path) -> None:
        self.database = new
        self._lab_file.follow_folder(old.parent, new.parent)
        self._loop.call_soon_threadsafe(self._forecaster.dismiss)

    async def _record(self, db: WriteConnection, writer: Writer) -> None:
        timeline, lab_file = db.timeline, self._lab_file
        self._journal_id = db.last_event_id()
        run_alarms = RunAlarms(None, writer, db.open_alarms(None))
        self._context = RecorderContext(lab_file, timeline, writer, Pauses(timeline, writer))
        self._open_runs = OpenRuns(self._context)
        self._forecaster = Forecaster(self._context, self._open_runs.live)
        self._notifier = Notifier(
            writer,
            lambda: lab_file.alarms.notify,
            timeline.now_s(),
            lambda run: lab_file.web.link(run),
        )
        writer.start()
        duties = [self._follow(run_alarms), self._tick(), self._context_over.wait()]
        duties += [self._forecaster.keep()] if self._outlooks else []
        tasks = [asyncio.create_task(duty) for duty in duties]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        finally:
            with self._clock.hold():
                for task in tasks:
                    task.cancel()
                await asyncio.wait(tasks)
                await self._close(db)

    async def _close(self, db: WriteConnection) -> None:
        try:
            self._forecaster.dismiss()
            left_open = [live.run.name for live in self._open_runs.live.values()]
            await self._open_runs.close()
            if left_open and self._ended_by:
                await self._call_for_help(self._ended_by, left_open)
            if self._housekeeping:
                self._housekeeping.close()
            self._notifier.close()
        finally:
            if unsaved := self._context.writer.close():
                raise SoildaqError(rescue(db, unsaved))

    async def _call_for_help(self, ended_by: str, runs: list[str]) -> None:
        writer, now_s = self._context.writer, self._context.timeline.now_s()
        message = (
            f"The recorder was ended by {ended_by}, and nothing is logging {', '.join(runs)}. "
            "Start it again with `soildaq record`."
        )
        stored = writer.do(
            lambda db: db.raise_alarm(None, "recorder_terminated", "", message, now_s)
        )
        await asyncio.wait([asyncio.wrap_future(writer.read(lambda _: None))], timeout=3.0)
        if not stored.done():
            self._notifier.post(Message("soildaq: recorder terminated", message, "failure"))
        await asyncio.to_thread(self._notifier.await_delivery, FAREWELL_S)

    async def _follow(self, run_alarms: RunAlarms) -> None:
        warn_of_place(self.database, run_alarms, self._context.timeline.now_s())
        await self.catch_up()
        lab_changed = partial(self.changed, None)
        busy = partial(bool, self._open_runs.live)
        self._housekeeping = Housekeeping(
            self._context, run_alarms, self._wakefulness, busy, lab_changed
        )
        self._housekeeping.start()
        self.ready.set()
        while True:
            await self._changed.wait()
            self._changed.clear()
            try:
                await self.catch_up()
            except Exception:  # the runs that are under way matter more than the new request
                log.exception("The recorder could not take up a change, and will try again.")
                self._loop.call_later(5, self._changed.set)

    async def _tick(self) -> None:
        """Watches what the database cannot be asked about: a pause, and its own disk."""
        context, told, swept_s = self._context, False, self._context.timeline.now_s()
        while True:
            await self._clock.sleep_until(self._clock.monotonic_s() + self._clock.tick_s)
            context.pauses.tick()
            if not context.writer.alive:
                raise SoildaqError("The recorder's writing thread died. See its log.")
            if self._locks.lost:
                raise SoildaqError(DISPLACED)
            trouble = context.writer.trouble(context.pauses.awake_for_s)
            if trouble and not told:
                self._notifier.post(Message("soildaq: disk failing", trouble, "failure"))
            elif told and not trouble:
                self._notifier.post(Message("soildaq: disk failing, cleared", RECOVERY, "success"))
            told = trouble is not None
            if (now_s := context.timeline.now_s()) > swept_s + 3600:
                swept_s = now_s
                context.writer.do(partial(end_restart_notice, at_s=now_s))
