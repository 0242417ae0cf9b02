"""The web server, and the threads of the sources and senders beside it."""

import ipaddress
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol
from wsgiref.types import WSGIApplication

from cheroot.ssl.builtin import BuiltinSSLAdapter
from cheroot.wsgi import Server

from abi_tools.errors import UserError
from abi_tools.station.status import Status

_LARGEST_HEADERS_BYTES = 32_768
_THREADS = 8
_WAITING_CONNECTIONS = 64
_GOODBYE_S = 2


class Source(Protocol):
    status: Status

    def run(self, stopping: threading.Event) -> None:
        """Brings exams in, or sends them on, until `stopping` is set."""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def listen(app: WSGIApplication, host: str, port: int, certificate: Path | None, key: Path | None) -> Server:
    server = Server(
        (host, port),
        app,
        _THREADS,
        "abi-station",
        request_queue_size=_WAITING_CONNECTIONS,
        shutdown_timeout=_GOODBYE_S,
    )
    server.max_request_header_size = _LARGEST_HEADERS_BYTES
    if certificate:
        try:
            server.ssl_adapter = BuiltinSSLAdapter(str(certificate), str(key or certificate))
        except OSError as error:
            files = f"{certificate} and {key}" if key else f"{certificate}, with no --key"
            raise UserError(f"no certificate with its key in PEM form in {files}: {error.strerror}") from None
    try:
        server.prepare()
    except OSError as error:
        cause = str(error).rpartition("] ")[2].rstrip(")")
        raise UserError(f"cannot listen on port {port} of {host} ({cause}); --port chooses another") from None
    return server


def serve(listener: Server) -> None:
    """Until Ctrl-C or SIGTERM, and then stop it."""

    def interrupt(*_: object) -> None:
        # A second signal, as `make` passes on, would cut the stopping short and leave the threads for ever.
        for number in handlers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if is_main}
    try:
        for number in handlers:
            signal.signal(number, interrupt)
        listener.serve()
    except KeyboardInterrupt:
        print()
    finally:
        listener.stop()
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def running(sources: Sequence[Source]) -> Iterator[None]:
    stopping = threading.Event()
    threads = [threading.Thread(target=_run, args=(source, stopping), daemon=True) for source in sources]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        for thread in threads:
            thread.join(_GOODBYE_S)


def _run(source: Source, stopping: threading.Event) -> None:
    """A source that died must not look like a quiet day."""
    try:
        source.run(stopping)
    except Exception as error:
        source.status.report(f"stopped by a fault ({error!r}); start the station again", True)
        raise
