"""The one connection that writes, and the entries that it can make."""

import contextlib
import json
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from daq.clock import Clock, duration_text
from daq.recording import Channel
from daq.store import queries
from daq.store.schema import format_version, migrate
from daq.store.timeline import resume_timeline


class Sample(NamedTuple):
    """A row of `samples`. `uncalibrated` is None where no calibration changed the value."""

    channel_id: int
    at_s: float
    utc_ms: int | None
    value: float
    uncalibrated: float | None
    stable: bool | None
    raw: str


def frame_text(frame: bytes) -> str:
    """A text frame as it came; any other in hexadecimal."""
    if frame.isascii() and frame.decode().strip("\r\n").isprintable():
        return frame.decode()
    return frame.hex(" ")


class Ledger:
    """Open one only while holding the writer lock, and write only inside `transaction`."""

    def __init__(self, path: Path, clock: Clock) -> None:
        self.path = path
        self.sql = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        try:
            format_version(self.sql, path)
            self.sql.execute("PRAGMA journal_mode = WAL")
            self.sql.execute("PRAGMA synchronous = FULL")
            self.sql.execute("PRAGMA fullfsync = ON")  # macOS syncs the drive only if asked
            migrate(self.sql, path)
            self.timeline = resume_timeline(self.sql, clock)
            self._open_session()
        except BaseException:
            self.sql.close()
            raise

    def _open_session(self) -> None:
        with self.transaction():
            self.sql.execute(
                "INSERT INTO sessions (boot_id, offset_s, seen_s, seen_utc_s) VALUES (?, ?, 0, 0)",
                [self.timeline.clock.boot_id, self.timeline.offset_s],
            )
            if (gap_s := self.timeline.bridged_s) is not None:
                for run in queries.runs(self.sql, only_open=True):
                    message = (
                        f"The computer restarted. The gap of {duration_text(gap_s)} was measured "
                        "by the wall clock, so later elapsed times rest on it."
                    )
                    self.event(run.id, "clock_bridged", message)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        self.sql.execute("BEGIN IMMEDIATE")
        with self.sql:
            yield
            self.sql.execute(
                "UPDATE sessions SET seen_s = ?, seen_utc_s = ? "
                "WHERE id = (SELECT max(id) FROM sessions)",
                [self.timeline.now_s(), self.timeline.clock.utc_s()],
            )

    def close(self) -> None:
        self.sql.close()

    def channel_id(self, run_id: int, channel: Channel) -> int:
        details = json.dumps(channel.details, sort_keys=True)
        row = [run_id, channel.role, channel.instrument, channel.driver, channel.unit, details]
        self.sql.execute("INSERT OR IGNORE INTO channels VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)
        (found,) = self.sql.execute(
            "SELECT id FROM channels "
            "WHERE (run_id, role, instrument, driver, unit, details) = (?, ?, ?, ?, ?, ?)",
            row,
        ).fetchone()
        return int(found)

    def append(self, samples: Iterable[Sample]) -> None:
        self.sql.executemany("INSERT INTO samples VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", samples)

    def event(self, run_id: int | None, kind: str, message: str, at_s: float | None = None) -> None:
        at_s = self.timeline.now_s() if at_s is None else at_s
        self.sql.execute(
            "INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?)",
            [run_id, at_s, self.timeline.utc(at_s), kind, message],
        )

    def raise_alarm(
        self, run_id: int | None, kind: str, subject: str, message: str, at_s: float
    ) -> bool:
        """Open an episode, unless this one is open already. `subject` tells like alarms apart."""
        if self._open_alarm(run_id, kind, subject) is not None:
            return False
        self.sql.execute(
            "INSERT INTO alarms VALUES (NULL, ?, ?, ?, ?, ?, ?, NULL, NULL, NULL, 0)",
            [run_id, kind, subject, message, at_s, self.timeline.utc(at_s)],
        )
        self.event(run_id, kind, message, at_s)
        return True

    def clear_alarm(
        self, run_id: int | None, kind: str, subject: str, message: str, at_s: float
    ) -> bool:
        if (alarm_id := self._open_alarm(run_id, kind, subject)) is None:
            return False
        self.sql.execute("UPDATE alarms SET cleared_s = ? WHERE id = ?", [at_s, alarm_id])
        self.event(run_id, f"{kind}_cleared", message, at_s)
        return True

    def _open_alarm(self, run_id: int | None, kind: str, subject: str) -> int | None:
        row = self.sql.execute(
            "SELECT id FROM alarms "
            "WHERE run_id IS ? AND kind = ? AND subject = ? AND cleared_s IS NULL",
            [run_id, kind, subject],
        ).fetchone()
        return int(row[0]) if row else None
