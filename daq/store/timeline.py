"""The database's own time: seconds that never step, carried across restarts and reboots."""

import sqlite3
from dataclasses import dataclass

from daq.clock import Clock, iso_utc


@dataclass(frozen=True)
class Timeline:
    """The monotonic clock plus an offset. `bridged_s` is the gap that only UTC could measure."""

    clock: Clock
    offset_s: float
    bridged_s: float | None = None

    def now_s(self) -> float:
        return self.clock.monotonic_s() + self.offset_s

    def utc_s(self, at_s: float) -> float:
        return self.clock.utc_s() - (self.now_s() - at_s)

    def utc(self, at_s: float) -> str:
        return iso_utc(self.utc_s(at_s))


def resume_timeline(connection: sqlite3.Connection, clock: Clock) -> Timeline:
    last = connection.execute(
        "SELECT boot_id, offset_s, seen_s, seen_utc_s FROM sessions ORDER BY id DESC LIMIT 1"
    ).fetchone()
    if last is None:
        return Timeline(clock, -clock.monotonic_s())
    boot_id, offset_s, seen_s, seen_utc_s = last
    if boot_id == clock.boot_id and clock.monotonic_s() + offset_s >= seen_s:
        return Timeline(clock, offset_s)
    gap_s = clock.utc_s() - seen_utc_s
    return Timeline(clock, seen_s + max(gap_s, 0.0) - clock.monotonic_s(), gap_s)
