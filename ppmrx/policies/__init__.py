"""Strategies as tables: compiling, storing and exactly evaluating them."""
