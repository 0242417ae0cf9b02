"""The simulated board and patient, in the Python that MicroPython runs."""
