"""A device's USB port as a loopback socket, which pyserial and so mpremote can open."""

import select
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


@contextmanager
def serve(exchange: Callable[[bytes], tuple[bytes, float]]) -> Iterator[str]:
    """Yields the port's name. Meanwhile a thread calls `exchange` with what the host has sent.

    It lets the device run for a moment, and returns its output and the seconds for which it may rest.
    """
    stopping = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=_pump, args=(listener, exchange, stopping))
        thread.start()
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stopping.set()
            thread.join()


def _pump(
    listener: socket.socket, exchange: Callable[[bytes], tuple[bytes, float]], stopping: threading.Event
) -> None:
    host, rest_s = listener, 0.0
    try:
        while not stopping.is_set():
            sent = b""
            if select.select([host], [], [], rest_s)[0]:
                if host is listener:
                    host = listener.accept()[0]
                    host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                else:
                    with suppress(ConnectionError):
                        sent = host.recv(4096)
                    if not sent:
                        host.close()
                        host = listener
            output, rest_s = exchange(sent)
            if output and host is not listener:
                with suppress(ConnectionError):
                    host.sendall(output)
    finally:
        host.close()
