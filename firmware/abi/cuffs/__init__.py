"""Sampling, pressure regulation and the safety supervisor."""
