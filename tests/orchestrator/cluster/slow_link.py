"""A slow link to a server on loopback."""

import socket
import threading
import time
from contextlib import contextmanager, suppress


class _Direction:
    """All connections share its rate."""

    def __init__(self, bytes_a_second):
        self._rate, self._free, self._lock = bytes_a_second, 0.0, threading.Lock()

    def carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(4096):
                with self._lock:
                    self._free = arrives = max(self._free, time.monotonic()) + len(data) / self._rate
                time.sleep(max(0.0, arrives - time.monotonic()))
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
        source.close()


@contextmanager
def slow_link(server, bytes_a_second):
    """Yields a port that leads to the server: a Unix socket's path, or a port."""
    up, down = _Direction(bytes_a_second), _Direction(bytes_a_second)

    def connect():
        if isinstance(server, int):
            return socket.create_connection(("127.0.0.1", server))
        far = socket.socket(socket.AF_UNIX)
        far.connect(str(server))
        return far

    def accept():
        with suppress(OSError):
            while True:
                near, _ = listener.accept()
                near.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                far = connect()
                threading.Thread(target=up.carry, args=(near, far), daemon=True).start()
                threading.Thread(target=down.carry, args=(far, near), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        try:
            yield listener.getsockname()[1]
        finally:
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)
