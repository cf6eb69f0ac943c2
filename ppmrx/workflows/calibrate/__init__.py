"""Calibration: the scan, the model of its counts, the fit and the verdict."""
