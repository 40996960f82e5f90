"""The one thread that waits for requests and timers on behalf of every simulated instrument."""

import contextlib
import errno
import heapq
import itertools
import selectors
import socket
import threading
import time
from collections.abc import Callable


class IoThread:
    """Every action runs under `lock`."""

    def __init__(self, now_s: Callable[[], float]) -> None:
        self.now_s = now_s
        self.lock = threading.RLock()
        self._selector = selectors.DefaultSelector()
        self._timers: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._closing = False
        self._bell, self._button = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, name="bench", daemon=True)
        self.watch(self._bell.fileno(), lambda: self._bell.recv(16))

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._button.send(b"!")
        self._thread.join()
        for each in (self._selector, self._bell, self._button):
            each.close()

    def watch(self, descriptor: int, action: Callable[[], object]) -> None:
        self._selector.register(descriptor, selectors.EVENT_READ, action)

    def forget(self, descriptor: int) -> None:
        with contextlib.suppress(KeyError):
            self._selector.unregister(descriptor)

    def later(self, delay_s: float, action: Callable[[], object]) -> None:
        with self.lock:
            heapq.heappush(self._timers, (time.perf_counter() + delay_s, next(self._order), action))

    def _serve(self) -> None:
        wait_s = 0.0
        while not self._closing:
            try:
                ready = self._selector.select(wait_s)
            except OSError as error:  # on Windows, when a cable is pulled just as the wait begins
                if error.errno not in (errno.ENOTSOCK, errno.EBADF):
                    raise
                ready = []
            with self.lock:
                for key, _ in ready:
                    # The cable may have been pulled, and its number reused, since the select.
                    if self._selector.get_map().get(key.fd) is key:
                        with contextlib.suppress(BlockingIOError):
                            key.data()
                now_s = time.perf_counter()
                while self._timers and self._timers[0][0] <= now_s:
                    heapq.heappop(self._timers)[2]()
                wait_s = min(self._timers[0][0] - now_s, 0.05) if self._timers else 0.05
