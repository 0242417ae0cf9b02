"""A real board on the USB port: deploying to it, checking it, and talking to its firmware."""
