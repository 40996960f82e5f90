"""Keeps one run to its plan: the schedule, the readings in between, and the trigger."""

import asyncio
import dataclasses
import math
from collections import deque
from collections.abc import Mapping
from functools import partial

from daq.clock import duration_text
from daq.plan import Plan, late_limit_s, on_time_s
from daq.recorder import pacing
from daq.recorder.sampler import Sampler
from daq.recorder.trigger import LONGEST_LAG_S, Onset, Point, Trigger
from daq.recording import Run, Stage
from daq.store.ledger import Sample
from daq.store.staging import begin_stage, settle_slot
from daq.store.timeline import Timeline
from daq.store.writer import Writer

LEAD_S = 10.0  # kept from before time zero
ARMED_PATIENCE_S = 120.0  # then the alarm is raised, and readings at rest are stored thinly


class LiveRun:
    def __init__(
        self,
        run: Run,
        plan: Plan,
        samplers: Mapping[str, Sampler],
        timeline: Timeline,
        writer: Writer,
    ) -> None:
        self.run, self.samplers = run, samplers
        self._plan, self._timeline, self._writer = plan, timeline, writer
        self._since_s = timeline.now_s()
        self._changed = asyncio.Event()
        self._stage: Stage | None = None
        self._pending_s: list[float] = []
        self._armed: Stage | None = None
        self._trigger: Trigger | None = None
        self._overdue = False
        self._recent: deque[Point] = deque(maxlen=100)
        self._unstored: deque[Sample] = deque(maxlen=round(2 * LONGEST_LAG_S / pacing.FASTEST_S))
        self._stored_s = -math.inf

    def follow(self, stage: Stage | None, armed: Stage | None) -> None:
        """Take up the stored state, unless a trigger that has just fired is ahead of it."""
        if armed is not None and self._stage is not None and armed.id == self._stage.id:
            return
        if stage is not None:
            same = self._stage and (self._stage.id, self._stage.zero_s) == (stage.id, stage.zero_s)
            pending_s = [slot.due_s for slot in stage.slots if slot.status == "pending"]
            self._pending_s = [s for s in pending_s if not same or s in self._pending_s]
            self._stage = stage
        if armed is None:
            self._disarm()
        elif self._armed is None or self._armed.id != armed.id:
            self._trigger = Trigger(self._plan.trigger_mm, self._recent)
        self._armed = armed
        self._changed.set()

    async def keep(self) -> None:
        """Runs until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            for role, sampler in self.samplers.items():
                if role != self._plan.role:
                    tasks.create_task(self._keep_beside(sampler))
            main = self.samplers.get(self._plan.role)
            tasks.create_task(self._keep_main(main) if main else self._keep_keyed())

    async def _sleep_until(self, at_s: float) -> bool:
        """False if the run changed first."""
        self._changed.clear()
        await self._timeline.clock.sleep_until(at_s - self._timeline.offset_s, self._changed)
        return not self._changed.is_set()

    async def _keep_beside(self, sampler: Sampler) -> None:
        while True:
            if sample := await sampler.take():
                self._writer.append(sample)
            plan = self._plan
            gap_s = pacing.gap_s(self._elapsed_s(), plan.thinning / 10, plan.beside_gap_s)
            gap_s = gap_s if sample else 0
            next_s = sampler.last_s + max(gap_s, pacing.RETRY_S, sampler.busy_s)
            await self._timeline.clock.sleep_until(next_s - self._timeline.offset_s)

    async def _keep_keyed(self) -> None:
        while True:
            now_s, due_s = self._timeline.now_s(), self._next_due_s()
            limit_s = now_s + 3600
            if due_s is not None:
                limit_s = due_s + late_limit_s(self._pending_s[0], keyed=True)
            if now_s > limit_s:
                self._settle("Nobody keyed a reading in.", keyed=True)
            else:
                await self._sleep_until(limit_s + 0.01)

    async def _keep_main(self, sampler: Sampler) -> None:
        while True:
            at_s = pacing.next_request_s(
                sampler.last_s, self._gap_s(sampler), self._unasked_s(sampler), sampler.busy_s
            )
            if not await self._sleep_until(at_s):
                continue
            earlier_problem = sampler.problem
            if sample := await sampler.take():
                self._accept(sample)
            self._settle_passed(sample, sampler.problem or earlier_problem)
            self._watch_armed()

    def _elapsed_s(self) -> float:
        zero_s = self._stage.zero_s if self._stage else None
        return self._timeline.now_s() - (self.run.started_s if zero_s is None else zero_s)

    def _gap_s(self, sampler: Sampler) -> float:
        if self._trigger is not None:
            return pacing.FASTEST_S
        gap_s = pacing.gap_s(self._elapsed_s(), self._plan.thinning, self._plan.longest_gap_s)
        if self._stage is None:
            gap_s = max(gap_s, pacing.IDLE_S)
        return min(gap_s, pacing.RETRY_S) if sampler.problem else gap_s

    def _next_due_s(self) -> float | None:
        if self._stage is None or self._stage.zero_s is None or not self._pending_s:
            return None
        return self._stage.zero_s + self._pending_s[0]

    def _unasked_s(self, sampler: Sampler) -> float | None:
        """The next scheduled time for which no request has been made yet."""
        if self._stage is None or (zero_s := self._stage.zero_s) is None:
            return None
        return next(
            (zero_s + s for s in self._pending_s if zero_s + s > sampler.last_s + 1e-6), None
        )

    def _settle_passed(self, sample: Sample | None, problem: str | None) -> None:
        while (due_s := self._next_due_s()) is not None:
            answered = sample is not None and sample.at_s >= due_s - 1e-6
            if not answered and self._timeline.now_s() <= due_s + late_limit_s(self._pending_s[0]):
                return
            if due_s + on_time_s(self._pending_s[0]) < self._since_s:
                self._settle("The recorder was not running.")
            else:
                self._settle(problem or "The instrument or the computer was busy.")

    def _settle(self, cause: str, keyed: bool = False) -> None:
        if self._stage is not None:
            stage_id, due_s, now_s = self._stage.id, self._pending_s.pop(0), self._timeline.now_s()
            self._writer.do(
                lambda ledger: settle_slot(ledger, stage_id, due_s, now_s, cause, keyed)
            )

    def _accept(self, sample: Sample) -> None:
        self._recent.append((sample.at_s, sample.value))
        onset = self._trigger.feed(sample.at_s, sample.value) if self._trigger else None
        self._unstored.append(sample)
        if self._trigger is None or self._trigger.suspects or not self._overdue:
            self._store(*self._unstored)
            self._unstored.clear()
        elif sample.at_s >= min(
            self._stored_s + self._plan.longest_gap_s, (self._next_due_s() or math.inf) - 1e-6
        ):
            self._store(self._unstored.pop())
        if onset is not None:
            self._fire(onset)

    def _store(self, *samples: Sample) -> None:
        for sample in samples:
            self._writer.append(sample)
        self._stored_s = samples[-1].at_s

    def _fire(self, onset: Onset) -> None:
        if (armed := self._armed) is None:
            return
        begin = partial(begin_stage, run=self.run, stage_id=armed.id, lead_s=LEAD_S)
        self._writer.do(partial(begin, zero_s=onset.at_s, doubt_s=onset.doubt_s), at_once=True)
        self._stage = dataclasses.replace(armed, zero_s=onset.at_s)
        self._pending_s = list(self._plan.schedule_s)
        self._disarm()

    def _disarm(self) -> None:
        alarm = (self.run.id, "trigger_waiting", "", "The increment began.", self._timeline.now_s())
        if self._armed is not None:
            self._writer.do(lambda ledger: ledger.clear_alarm(*alarm))
        self._armed, self._trigger, self._overdue = None, None, False

    def _watch_armed(self) -> None:
        now_s = self._timeline.now_s()
        if self._armed and not self._overdue and now_s > self._armed.armed_s + ARMED_PATIENCE_S:
            self._overdue = True
            message = (
                f"Increment {self._armed.number} has been armed for "
                f"{duration_text(now_s - self._armed.armed_s)} and the gauge has not moved. Check "
                "that the load is on and the gauge is free, or use `soildaq load --now`."
            )
            alarm = (self.run.id, "trigger_waiting", "", message, now_s)
            self._writer.do(lambda ledger: ledger.raise_alarm(*alarm))
