import threading
from contextlib import contextmanager

import pytest

from abi_tools.panel.server import PanelServer
from abi_tools.panel.site import site_files


@pytest.fixture(scope="session")
def serving():
    """Runs a server on a thread, for the length of a `with` statement."""

    @contextmanager
    def serve(server):
        with server:
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            yield server
            server.shutdown()

    return serve


@pytest.fixture(scope="module")
def server(serving):
    with serving(PanelServer(site_files("pico-2cuff", has_server=True), 0)) as running:
        yield running
