"""One protocol a file, loaded when chosen."""
