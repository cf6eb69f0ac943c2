"""Curves over a grid of configs: the grid, the stored counts and the table."""
