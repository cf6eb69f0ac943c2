"""A detector with dead time and afterpulses: its counts, and tables played on it."""
