"""The recorder's word on its own health, in a file that can still be written on a full disk."""

import contextlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from daq.basics.clock import SystemClock
from daq.store.locks import beside

STALLED_S = 6.0
_SIZE = 1024  # always this long and overwritten in place, so that it never needs new space


@dataclass(frozen=True)
class RecorderHealth:
    """`beat_s` is on the system's monotonic clock. `sleep` says why sleep is not held off."""

    pid: int
    beat_s: float
    ready: bool = False
    stalled: bool = False
    disk_trouble: str | None = None
    held: int = 0
    sleep: str | None = None

    @property
    def age_s(self) -> float:
        return SystemClock().monotonic_s() - self.beat_s


def write_health(database: Path, health: RecorderHealth) -> None:
    with contextlib.suppress(OSError):
        path = beside(database, "pulse")
        with path.open("r+b" if path.exists() else "wb") as file:
            file.write(json.dumps(asdict(health)).encode().ljust(_SIZE))


def read_health(database: Path) -> RecorderHealth | None:
    """Meaningful only while a recorder is running."""
    for _ in range(3):  # a read can fall in the middle of a write
        with contextlib.suppress(OSError, ValueError, TypeError):
            return RecorderHealth(**json.loads(beside(database, "pulse").read_bytes()))
    return None
