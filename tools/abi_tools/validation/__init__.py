"""Scores and fits the estimators against references, real or simulated."""
