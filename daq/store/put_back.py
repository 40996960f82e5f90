"""Gives a whole copy of the database its name back, and keeps whatever had taken that name."""

import contextlib
import itertools
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from daq.basics.atomic_file import retried
from daq.store.backup import dated_copy
from daq.store.locks import beside
from daq.store.os_files import Identity, identity, sync_folder


def whole_copy(database: Path) -> Path:
    """Exists only from when a copy has been checked and synced until it is in place."""
    return beside(database, "whole")


def set_aside(database: Path, our_log: Identity | None, let_go: Callable[[], None]) -> Path | None:
    """Clear the name, and return where the file that had it is now.

    `let_go` closes our connection. That comes after the rename where the system allows, since
    SQLite empties its log into a file that it finds unmoved.
    """
    log, aside = Path(f"{database}-wal"), None
    if database.exists():
        aside = _unused_name(database)
        try:
            database.replace(aside)
        except PermissionError:  # Windows, where no file is renamed while it is open
            shutil.copyfile(database, aside)
            let_go()
            try:
                database.unlink()
            except PermissionError:  # a reader has it, so this is tried again
                aside.unlink()
                raise
        if identity(log) not in (None, our_log):  # it brought a log of its own
            log.replace(f"{aside}-wal")
    let_go()
    for each in (log, Path(f"{database}-shm")):
        each.unlink(missing_ok=True)
    return aside


def put_in_place(database: Path) -> None:
    retried(lambda: whole_copy(database).replace(database))
    sync_folder(database.parent)


def finish_putting_back(database: Path) -> None:
    """For a recorder that was killed half-way. Call with the writer lock held."""
    if whole_copy(database).exists():
        set_aside(database := database.resolve(), None, lambda: None)
        put_in_place(database)


def discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _unused_name(database: Path) -> Path:
    dated = dated_copy(database, database.parent, time.time())
    names = (dated.with_suffix(f".aside{n or ''}.db") for n in itertools.count())
    return next(name for name in names if not name.exists())
