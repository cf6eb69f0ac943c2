"""Measuring a detector's dead time and afterpulsing from the times of its clicks."""
