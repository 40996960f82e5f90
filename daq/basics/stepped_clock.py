"""A simulated clock that jumps ahead only when nothing is left to do at the present moment."""

import asyncio
import contextlib
import heapq
import itertools
import selectors
import time
import uuid
from collections.abc import Callable, Coroutine, Iterator
from typing import Any, TypeVar

from daq.basics.clock import Waker

T = TypeVar("T")

# asyncio drops a thread's wake-up if its socket refuses it, as Wine's does when two threads write
# at once. On the real clock, the next timer wakes the loop. This loop may have no timer.
LONGEST_WAIT_S = 0.05


class SteppedClock:
    """Passes a day in seconds, and no reading is late however busy the machine is.

    Time stands still while any task can run and while anything is under `hold`. `speed` gives the
    most simulated seconds for one real second, for a pace that people can watch.
    """

    tick_s = 300.0
    follows_real_time = False

    def __init__(self, utc_s: float | None = None, speed: Callable[[], float] | None = None):
        self.boot_id = f"simulated-{uuid.uuid4()}"
        self.utc_offset_s = time.time() if utc_s is None else utc_s
        self.now_s = 0.0
        self._speed = speed
        self._holds = 0
        self._order = itertools.count()
        self._sleepers: list[tuple[float, int, asyncio.Future[None]]] = []
        self._paced_s = time.monotonic()

    def monotonic_s(self) -> float:
        return self.now_s

    def utc_s(self) -> float:
        return self.now_s + self.utc_offset_s

    async def sleep_until(self, monotonic_s: float, waker: Waker | None = None) -> None:
        waker = waker or Waker()
        if not waker.woken:
            waker.sleep = asyncio.get_running_loop().create_future()
            heapq.heappush(self._sleepers, (monotonic_s, next(self._order), waker.sleep))
            await waker.sleep

    @contextlib.contextmanager
    def hold(self) -> Iterator[None]:
        self._holds += 1
        try:
            yield
        finally:
            self._holds -= 1

    def run(self, main: Coroutine[Any, Any, T]) -> T:
        """Like `asyncio.run`, on a loop that moves this clock whenever it would otherwise wait."""
        selector = _IdleSelector(self._step)
        with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selector)) as runner:
            return runner.run(main)

    def _step(self) -> float | None:
        """Move on if allowed. Returns how long the loop may now wait, in real seconds."""
        while self._sleepers and self._sleepers[0][2].done():
            heapq.heappop(self._sleepers)
        if self._holds or not self._sleepers:
            return None
        if self._speed and (ahead_s := self._paced_s - time.monotonic()) > 0.005:
            return ahead_s
        due_s, _, alarm = heapq.heappop(self._sleepers)
        jump_s = max(due_s - self.now_s, 0.0)
        if self._speed:
            self._paced_s = max(self._paced_s, time.monotonic() - 0.1) + jump_s / self._speed()
        self.now_s = max(self.now_s, due_s)
        alarm.set_result(None)
        return 0.0


class _IdleSelector(selectors.DefaultSelector):
    def __init__(self, on_idle: Callable[[], float | None]) -> None:
        super().__init__()
        self._on_idle = on_idle

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        timeout = LONGEST_WAIT_S if timeout is None else min(timeout, LONGEST_WAIT_S)
        if timeout != 0 and (wait_s := self._on_idle()) is not None:
            timeout = min(timeout, wait_s)
        return super().select(timeout)
