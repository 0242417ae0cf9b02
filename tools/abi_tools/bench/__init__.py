"""The firmware on an emulated RP2040, measured in the chip's own time."""
