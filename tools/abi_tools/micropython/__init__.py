"""Real MicroPython with real ulab, compiled to WebAssembly and run by Node."""
