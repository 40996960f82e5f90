"""The lock files beside a database, which the operating system frees when their holder dies."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


def beside(database: Path, suffix: str) -> Path:
    real = database.resolve()
    return real.with_name(f"{real.name}.{suffix}")


def writer_lock(database: Path) -> BaseFileLock:
    """Held by the one connection that may write."""
    return FileLock(beside(database, "lock"), thread_local=False)


def recorder_lock(database: Path) -> BaseFileLock:
    """Held by the recorder for as long as it lives."""
    return FileLock(beside(database, "recorder"), thread_local=False)


def recorder_running(database: Path) -> bool:
    if not beside(database, "recorder").exists():
        return False
    try:
        # A short wait tells a recorder from another client that is asking the same question.
        with recorder_lock(database).acquire(timeout=0.03, poll_interval=0.005):
            return False
    except Timeout:
        return True
    except OSError:  # a read-only copy
        return False
