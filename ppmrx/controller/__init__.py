"""Walking a table in real time, and recording what happened."""
