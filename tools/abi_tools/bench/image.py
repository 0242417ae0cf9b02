"""A Pico image (UF2), and the boot ROM that starts it."""

import struct
from pathlib import Path

from abi_tools.errors import UserError

FLASH_BYTES = 2 << 20

_FLASH_ADDRESS = 0x10000000
_UF2_BLOCK = struct.Struct("<8s6I476s4x")
_UF2_MAGIC = b"UF2\nWQ]\x9e"
_RP2040_FAMILY = 0xE48BFF56


def read_uf2(path: Path) -> bytes:
    """The flash of a Pico that has just taken this image."""
    data = path.read_bytes()
    if not data.startswith(_UF2_MAGIC):
        raise UserError(f"{path} is not a UF2 image")
    flash = bytearray(b"\xff" * FLASH_BYTES)
    blocks = list(_UF2_BLOCK.iter_unpack(data[: len(data) - len(data) % _UF2_BLOCK.size]))
    for _, _, address, size, _, _, family, payload in blocks:
        offset = address - _FLASH_ADDRESS
        if family != _RP2040_FAMILY or not 0 <= offset <= FLASH_BYTES - size:
            raise UserError(f"{path} is not an image for the RP2040 of a Raspberry Pi Pico")
        flash[offset : offset + size] = payload[:size]
    if not blocks or len(blocks) < blocks[0][5]:
        raise UserError(f"{path} is cut short")
    return bytes(flash)


def boot_rom() -> list[int]:
    """rp2040js ships none."""
    from rp2040py.device.bootrom import BOOTROM_B1

    return list(BOOTROM_B1)
