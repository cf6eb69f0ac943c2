"""Helpers that know nothing of optics: files, locks, text, statistics and compiled loops."""
