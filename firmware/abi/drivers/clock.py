"""The chip's tick counters. They wrap at 2^30, so compare ticks with ticks_diff alone."""

from utime import sleep_us, ticks_add, ticks_diff, ticks_ms, ticks_us

__all__ = ("sleep_us", "ticks_add", "ticks_diff", "ticks_ms", "ticks_us")
