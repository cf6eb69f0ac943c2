"""What a run should give and what it gave: prediction, scoring, the drift alarm, soft output."""
