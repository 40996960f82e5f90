"""Takes one instrument's readings for one run, and reports when it falls silent."""

import math

from daq.lab.config import Wiring
from daq.store.ledger import Sample, frame_text
from daq.store.timeline import Timeline
from daq.store.writer import Writer
from drivers.rack import Instrument
from drivers.readings import InstrumentError

FAILURES_TO_ALARM = 2


class Sampler:
    def __init__(
        self,
        run_id: int,
        channel_id: int,
        wiring: Wiring,
        instrument: Instrument,
        timeline: Timeline,
        writer: Writer,
    ) -> None:
        self.wiring, self.instrument = wiring, instrument
        self.last_s = -math.inf
        self.problem: str | None = None
        self._run_id, self._channel_id = run_id, channel_id
        self._timeline, self._writer = timeline, writer
        self._failures = FAILURES_TO_ALARM  # an alarm may be open from before a restart
        self._exchange_s = 0.0

    @property
    def busy_s(self) -> float:
        """How long after one request the next can be made."""
        return max(self.wiring.settings.interval_s, self._exchange_s)

    async def take(self) -> Sample | None:
        """One reading, not yet stored. None leaves the cause in `problem`."""
        asked_s = self.last_s = self._timeline.now_s()
        try:
            with self._timeline.clock.hold():
                reading = await self.instrument.read()
        except InstrumentError as error:
            self._failed(f"{self.wiring.settings.name}: {error}", asked_s)
            return None
        self._exchange_s = self._timeline.now_s() - reading.at_s
        self._answered(reading.at_s)
        value = self.wiring.value(reading)
        return Sample(
            self._channel_id,
            reading.at_s,
            round(self._timeline.utc_s(reading.at_s) * 1000),
            value,
            None if value == reading.value else reading.value,
            reading.stable,
            frame_text(reading.raw),
        )

    def _failed(self, problem: str, at_s: float) -> None:
        self._failures = self._failures + 1 if self.problem else 1
        self.problem = problem
        if self._failures == FAILURES_TO_ALARM:
            alarm = (self._run_id, "instrument_silent", self.wiring.role, problem, at_s)
            self._writer.do(lambda ledger: ledger.raise_alarm(*alarm))

    def _answered(self, at_s: float) -> None:
        if self._failures >= FAILURES_TO_ALARM:
            message = f"{self.wiring.settings.name} answers again."
            alarm = (self._run_id, "instrument_silent", self.wiring.role, message, at_s)
            self._writer.do(lambda ledger: ledger.clear_alarm(*alarm))
        self._failures, self.problem = 0, None
