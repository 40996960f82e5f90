"""The recorder's log, beside its database."""

import contextlib
import logging
import queue
import shutil
import sys
from collections.abc import Callable, Iterator
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from pathlib import Path

LOG_BYTES, OLD_LOGS = 1_000_000, 3


class _LogFile(RotatingFileHandler):
    """Goes with its folder if that is renamed, and starts again if it is deleted."""

    def __init__(self, path: Callable[[], Path]) -> None:
        super().__init__(path(), "a", LOG_BYTES, OLD_LOGS, "utf-8", delay=True)
        self._path = path

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            if self.stream is not None and not Path(self.baseFilename).exists():
                stream, self.stream = self.stream, None
                stream.close()
        with contextlib.suppress(OSError):  # an error here would end the log's thread
            self.baseFilename = str(self._path())
        super().emit(record)

    def doRollover(self) -> None:
        with contextlib.suppress(OSError):  # a long log is better than a lost line
            super().doRollover()

    def rotate(self, source: str, dest: str) -> None:
        try:
            super().rotate(source, dest)
        except PermissionError:  # Windows, while another program has the log open
            with Path(source).open("r+b") as file:
                shutil.copyfile(source, dest)
                file.truncate()


@contextlib.contextmanager
def logging_to(path: Callable[[], Path], echo: bool) -> Iterator[None]:
    """Through a thread, so that neither a full disk nor a frozen terminal delays a reading."""
    handlers: list[logging.Handler] = [_LogFile(path)]
    handlers += [logging.StreamHandler()] if echo and sys.stderr else []
    for handler in handlers:
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S%z"))
    records: queue.Queue[logging.LogRecord] = queue.Queue(1000)
    root, sender, listener = (
        logging.getLogger(),
        QueueHandler(records),
        QueueListener(records, *handlers),
    )
    logging.raiseExceptions = False
    logging.getLogger("daq").setLevel(logging.INFO)
    root.addHandler(sender)
    listener.start()
    try:
        yield
    finally:
        root.removeHandler(sender)
        with contextlib.suppress(queue.Full):
            listener.stop()
        for handler in handlers:
            with contextlib.suppress(OSError):
                handler.close()
