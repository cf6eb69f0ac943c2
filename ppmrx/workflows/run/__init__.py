"""A run: its plan and its recording."""
