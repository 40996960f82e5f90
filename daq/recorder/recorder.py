"""The recorder: holds the database, and sets its parts going in the right order."""

import asyncio
import contextlib
import logging
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from filelock import Timeout

from daq.alarms.courier import Courier
from daq.alarms.delivery import Message
from daq.alarms.siren import Siren
from daq.clock import Clock, SystemClock
from daq.errors import InputError, SoildaqError
from daq.lab.config import Lab
from daq.recorder.caretaker import Caretaker, warn_of_place
from daq.recorder.forecaster import Forecaster
from daq.recorder.lab_file import LabFile
from daq.recorder.memory import sounding
from daq.recorder.pauses import Pauses
from daq.recorder.rescue import rescue
from daq.recorder.roster import Roster
from daq.recorder.shift import Shift
from daq.recorder.wakefulness import Wakefulness
from daq.store.changes import Change, change_named
from daq.store.changes.annotations import Checkup
from daq.store.changes.runs import StopRecorder
from daq.store.client import check_usable
from daq.store.downtime import end_restart_notice
from daq.store.ledger import Ledger
from daq.store.locks import recorder_lock, writer_lock
from daq.store.pulse import Pulse, write_pulse
from daq.store.writer import RECOVERY, Writer

log = logging.getLogger(__name__)


class Recorder:
    """`outlooks` keeps forecasts fresh; `wakefulness` keeps the computer awake."""

    # These last for one shift.
    _shift: Shift
    _roster: Roster
    _forecaster: Forecaster
    _courier: Courier
    _journal_id: int

    def __init__(
        self,
        lab: Lab,
        database: Path,
        clock: Clock,
        outlooks: bool = False,
        wakefulness: Wakefulness | None = None,
    ) -> None:
        self.ready = asyncio.Event()
        self._lab_file, self._database, self._clock = LabFile(lab), database, clock
        self._outlooks, self._wakefulness = outlooks, wakefulness
        self._changed, self._shift_over = asyncio.Event(), asyncio.Event()
        self._stopping = False
        self._caretaker: Caretaker | None = None

    def stop(self) -> None:
        self._stopping = True
        self._shift_over.set()

    async def run(self) -> None:
        """Resume every open run, and record until stopped."""
        self._loop = asyncio.get_running_loop()
        check_usable(self._database)
        with self._holding_the_database():
            write_pulse(self._database, Pulse(os.getpid(), SystemClock().monotonic_s()))
            change_named(StopRecorder.__name__)  # imports them all now, not between two commits
            while not self._stopping:  # again only to correct a reboot's wrong date
                self._shift_over = asyncio.Event()  # the last writer may yet set the old one
                with contextlib.closing(Ledger(self._database, self._clock)) as ledger:
                    await self._work_shift(ledger)

    async def catch_up(self) -> None:
        """Returns once the live runs agree with the database."""
        await self._roster.catch_up()

    async def forecast(self) -> None:
        """Bring every run's forecast up to date now, and store it."""
        with self._clock.hold():
            await self._forecaster.forecast(list(self._roster.live.values()), yielding=False)
            await asyncio.wrap_future(self._shift.writer.read(lambda _: None))

    def changed(self, change: Change | None) -> None:
        """See `daq.store.writer.Listener`."""
        if isinstance(change, StopRecorder) and change.pid in (None, os.getpid()):
            self._loop.call_soon_threadsafe(self.stop)
            return
        if isinstance(change, Checkup):
            self._loop.call_soon_threadsafe(self._roster.read_now)
        self._loop.call_soon_threadsafe(self._changed.set)
        self._loop.call_soon_threadsafe(self._forecaster.look_again, getattr(change, "run", None))

    def committed(self, ledger: Ledger) -> None:
        if ledger.outdated:
            self._loop.call_soon_threadsafe(self._shift_over.set)
        news = ledger.sql.execute(
            "SELECT journal.id, name, kind, message FROM journal LEFT JOIN runs "
            "ON runs.id = run_id WHERE journal.id > ? ORDER BY 1",
            [self._journal_id],
        ).fetchall()
        for _, run, kind, message in news:
            log.info("%s %s: %s", run or "recorder", kind, message)
        if news:
            self._journal_id = news[-1][0]
            self._courier.collect(ledger)
            self._loop.call_soon_threadsafe(self._forecaster.look_again)

    @contextlib.contextmanager
    def _holding_the_database(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(recorder_lock(self._database).acquire(timeout=1))
                stack.enter_context(writer_lock(self._database).acquire(timeout=60))
            except Timeout:
                raise InputError(
                    f"A recorder is already running on {self._database}. "
                    "Leave it be, or end it with `soildaq stop`."
                ) from None
            yield

    async def _work_shift(self, ledger: Ledger) -> None:
        timeline, writer, lab_file = ledger.timeline, Writer(ledger, self), self._lab_file
        self._journal_id = ledger.sql.execute("SELECT max(id) FROM journal").fetchone()[0] or 0
        siren = Siren(None, writer, sounding(ledger, None))
        self._shift = Shift(lab_file, timeline, writer, Pauses(timeline, writer))
        self._roster = Roster(self._shift)
        self._forecaster = Forecaster(self._database, self._shift, self._roster.live)
        self._courier = Courier(writer, lambda: lab_file.alarms.notify, timeline.now_s())
        writer.start()
        duties = [self._follow(siren), self._tick(), self._shift_over.wait()]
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
                await self._end_shift(ledger)

    async def _end_shift(self, ledger: Ledger) -> None:
        try:
            self._forecaster.dismiss()
            await self._roster.close()
            if self._caretaker:
                self._caretaker.close()
            self._courier.close()
        finally:
            if unsaved := self._shift.writer.close():
                raise SoildaqError(rescue(ledger, unsaved))

    async def _follow(self, siren: Siren) -> None:
        warn_of_place(self._database, siren, self._shift.timeline.now_s())
        await self.catch_up()
        lab_changed = partial(self.changed, None)
        busy = partial(bool, self._roster.live)
        self._caretaker = Caretaker(
            self._database, self._shift, siren, self._wakefulness, busy, lab_changed
        )
        self._caretaker.start()
        self.ready.set()
        while True:
            await self._changed.wait()
            self._changed.clear()
            try:
                await self.catch_up()
            except Exception:  # the runs that are under way matter more than the new request
                log.exception("The recorder could not take up a change, and will try again.")
                self._loop.call_later(5, self._changed.set)
            self._forecaster.look_again()

    async def _tick(self) -> None:
        """Watches what the database cannot be asked about: a pause, and its own disk."""
        shift, told, swept_s = self._shift, False, self._shift.timeline.now_s()
        while True:
            await self._clock.sleep_until(self._clock.monotonic_s() + self._clock.tick_s)
            shift.pauses.tick()
            if not shift.writer.alive:
                raise SoildaqError("The recorder's writing thread died. See its log.")
            trouble = shift.writer.trouble(shift.pauses.awake_for_s)
            if trouble and not told:
                self._courier.post(Message("soildaq: disk failing", trouble, "failure"))
            elif told and not trouble:
                self._courier.post(Message("soildaq: disk failing, cleared", RECOVERY, "success"))
            told = trouble is not None
            if (now_s := shift.timeline.now_s()) > swept_s + 3600:
                swept_s = now_s
                shift.writer.do(partial(end_restart_notice, at_s=now_s))
