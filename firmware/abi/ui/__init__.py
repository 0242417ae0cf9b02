"""Screens, sounds, the printed report and their wording."""
