"""What the host may ask over USB, one command a file."""
