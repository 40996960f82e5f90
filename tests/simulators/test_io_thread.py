"""The thread that serves every simulated instrument."""

import select
import selectors
import socket
import threading
import time

from simulators.io_thread import IoThread


def test_a_cable_pulled_as_the_wait_begins_does_not_end_the_other_instruments(monkeypatch):
    """Windows has only `select`, which fails if one of its sockets has just been closed."""
    pulled, pulled_end = socket.socketpair()
    other, other_end = socket.socketpair()
    heard = threading.Event()

    class Unlucky(selectors.SelectSelector):
        def select(self, timeout=None):
            if pulled.fileno() >= 0:
                descriptors = list(self.get_map())
                board.forget(pulled.fileno())
                pulled.close()
                select.select(descriptors, [], [], timeout)
            return super().select(timeout)

    monkeypatch.setattr(selectors, "DefaultSelector", Unlucky)
    board = IoThread(time.monotonic)
    board.watch(pulled.fileno(), lambda: None)
    board.watch(other.fileno(), lambda: other.recv(1) and heard.set())
    with pulled_end, other, other_end:
        other_end.send(b"?")
        board.start()
        try:
            assert heard.wait(10)
        finally:
            board.close()
