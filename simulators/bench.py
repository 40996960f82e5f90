"""Puts simulated instruments on real local ports: ptys, or loopback sockets on any system."""

import contextlib
import os
import selectors
import socket
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Self

from simulators.device import Device

HAS_PTYS = sys.platform != "win32"


class Bench:
    """One thread answers for every instrument, at the time that `now_s` gives."""

    def __init__(self, now_s: Callable[[], float]) -> None:
        self.now_s = now_s
        self._selector = selectors.DefaultSelector()
        self._opened = contextlib.ExitStack()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="bench", daemon=True)
        # Windows refuses to select on nothing.
        self._selector.register(self._listen(), selectors.EVENT_READ, lambda: None)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join()
        self._selector.close()
        self._opened.close()

    def serial(self, device: Device) -> str:
        """The name of a serial port with the device on it: a pty where there are any."""
        if sys.platform == "win32":
            return self.loopback(device)
        import tty

        master, slave = os.openpty()
        self._opened.callback(os.close, master)
        self._opened.callback(os.close, slave)  # held open, or the master fails between users
        tty.setraw(slave)

        def answer() -> None:
            os.write(master, device.receive(os.read(master, 4096), self.now_s()))

        self._selector.register(master, selectors.EVENT_READ, answer)
        return os.ttyname(slave)

    def loopback(self, device: Device, scheme: str = "socket") -> str:
        listener = self._listen()

        def accept() -> None:
            peer = self._opened.enter_context(listener.accept()[0])
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._selector.register(peer, selectors.EVENT_READ, partial(answer, peer))

        def answer(peer: socket.socket) -> None:
            with contextlib.suppress(ConnectionError):
                if data := peer.recv(4096):
                    peer.sendall(device.receive(data, self.now_s()))
                    return
            self._selector.unregister(peer)
            peer.close()

        self._selector.register(listener, selectors.EVENT_READ, accept)
        return f"{scheme}://127.0.0.1:{listener.getsockname()[1]}"

    def _listen(self) -> socket.socket:
        return self._opened.enter_context(socket.create_server(("127.0.0.1", 0)))

    def _serve(self) -> None:
        while not self._closing.is_set():
            for key, _ in self._selector.select(0.05):
                key.data()
