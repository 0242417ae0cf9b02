"""`python -m abi_tools.micropython` installs the runtime ahead of its first use."""

import sys

from abi_tools.errors import UserError
from abi_tools.micropython.install import package_folder

try:
    print(f"MicroPython with ulab is in {package_folder()}")
except UserError as error:
    sys.exit(f"abi: {error}")
