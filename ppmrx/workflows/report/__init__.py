"""A run read back, as totals and as one HTML page."""
