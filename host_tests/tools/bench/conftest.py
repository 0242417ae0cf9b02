import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def uf2():
    if not os.environ.get("UF2"):
        pytest.skip("needs a Pico image with ulab, which is not part of the project: make test UF2=path")
    return Path(os.environ["UF2"])
