"""Fitting a bench to its counts. `measurement` is the place to start reading."""
