"""Runs recordings through the firmware's own analysis, and shows the results."""
