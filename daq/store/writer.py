"""The recorder's writing thread, which keeps every disk sync off the sampling loop."""

import logging
import sqlite3
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from daq.store.changes import Change
from daq.store.inbox import Inbox
from daq.store.ledger import Ledger, Sample

log = logging.getLogger(__name__)
T = TypeVar("T")

COMMIT_EVERY_S = 0.1


class _Job(NamedTuple):
    work: Callable[[Ledger], Any]
    done: Future[Any]


class Writer:
    """Commits in groups, in the order given, and answers the inbox between groups."""

    def __init__(self, ledger: Ledger, on_changes: Callable[[Sequence[Change]], None]) -> None:
        self._ledger, self._on_changes = ledger, on_changes
        self._inbox = Inbox(ledger.path)
        self._queue: deque[Sample | _Job] = deque()
        self._hurry = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="writer", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def append(self, sample: Sample) -> None:
        self._queue.append(sample)

    def do(self, work: Callable[[Ledger], T], at_once: bool = False) -> Future[T]:
        """Run `work` after all that came before it. The future is set once it is committed."""
        job = _Job(work, Future())
        job.done.set_running_or_notify_cancel()
        self._queue.append(job)
        if at_once:
            self._hurry.set()
        return job.done

    def close(self) -> None:
        """Commit what is left."""
        self._closing = True
        self._hurry.set()
        self._thread.join()

    def _run(self) -> None:
        last = False
        while not last:
            self._hurry.wait(COMMIT_EVERY_S)
            self._hurry.clear()
            last = self._closing
            try:
                self._commit()
                if not last and (changes := self._inbox.apply_waiting(self._ledger)):
                    self._on_changes(changes)
            except (sqlite3.Error, OSError) as error:
                log.error("The database cannot be written, and readings are held: %s", error)

    def _commit(self) -> None:
        group = [self._queue.popleft() for _ in range(len(self._queue))]
        if not group:
            return
        outcomes: list[Callable[[], None]] = []
        try:
            with self._ledger.transaction():
                for is_job, items in groupby(group, lambda item: isinstance(item, _Job)):
                    if is_job:
                        outcomes += [self._work(job) for job in items if isinstance(job, _Job)]
                    else:
                        self._ledger.append(each for each in items if isinstance(each, Sample))
        except BaseException:
            self._queue.extendleft(reversed(group))
            raise
        for announce in outcomes:
            announce()

    def _work(self, job: _Job) -> Callable[[], None]:
        self._ledger.sql.execute("SAVEPOINT job")
        try:
            result = job.work(self._ledger)
        except sqlite3.OperationalError:
            raise
        except Exception as error:  # must not take the readings around it down too
            log.exception("A database entry failed.")
            self._ledger.sql.execute("ROLLBACK TO job")
            failure = error
            return lambda: job.done.set_exception(failure)
        return lambda: job.done.set_result(result)
