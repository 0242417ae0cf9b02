"""One chip a file. Nothing else in the package touches the board."""
