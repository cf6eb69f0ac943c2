"""The run folder: storage only."""
