"""What a run leaves behind: its folder, and the tallies and alarms that are read from it."""
