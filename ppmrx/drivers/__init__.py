"""Instruments: the roles that they play, and a driver for each supported model."""
