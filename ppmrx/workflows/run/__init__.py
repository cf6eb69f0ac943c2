"""A run: its plan, its link and its recording."""
