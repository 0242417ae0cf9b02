"""The device in a browser: the unmodified firmware on real MicroPython, in a page."""
