"""The async face of a port: each has a thread of its own, so a sick one delays no other."""

import asyncio
import contextlib
import dataclasses
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from drivers.protocol import LineSettings, Protocol
from drivers.readings import Fault, InstrumentError, Reading
from drivers.wires import Wire, open_wire


class Port:
    """Runs one exchange at a time, and opens the port again after any failure."""

    def __init__(self, name: str, line: LineSettings, now_s: Callable[[], float]) -> None:
        self.name = name
        self._line, self._now_s = line, now_s
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=f"port {name}")
        self._wire: Wire | None = None
        self._unsafe_until_s = 0.0

    async def exchange(self, protocol: Protocol, timeout_s: float) -> Reading:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._thread, self._exchange, protocol, timeout_s)

    async def close(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._thread, self._drop)
        self._thread.shutdown(wait=False)

    def _exchange(self, protocol: Protocol, timeout_s: float) -> Reading:
        self._wire = self._wire or open_wire(self.name, self._line)
        try:
            return self._converse(self._wire, protocol, timeout_s)
        except InstrumentError:
            raise
        except Exception as error:  # an unplugged adapter raises three unrelated types
            self._drop()
            message = f"The port {self.name} was lost ({error}). Check the cable."
            raise InstrumentError(Fault.PORT_LOST, message) from error

    def _converse(self, wire: Wire, protocol: Protocol, timeout_s: float) -> Reading:
        while time.monotonic() < self._unsafe_until_s:
            wire.read()
        wire.discard()
        request = protocol.request()
        at_s = self._now_s()
        wire.write(request)
        deadline_s = time.monotonic() + timeout_s
        answer = None
        while answer is None:
            overdue = time.monotonic() > deadline_s
            answer = protocol.feed(wire.read()) or (Fault.TIMEOUT if overdue else None)
        if isinstance(answer, Reading):
            return dataclasses.replace(answer, at_s=at_s)
        if answer in (Fault.TIMEOUT, Fault.GARBLED):
            # The true reply may yet come, and must not be taken for the next one.
            self._unsafe_until_s = deadline_s + timeout_s
        raise InstrumentError(
            answer,
            f"{answer.capitalize()} on {self.name} after sending {request!r}. "
            "Check the instrument, its cable and its line settings.",
        )

    def _drop(self) -> None:
        wire, self._wire = self._wire, None
        if wire is not None:
            with contextlib.suppress(Exception):
                wire.close()
