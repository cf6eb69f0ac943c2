"""Figures. They draw on matplotlib's `Figure` directly, so no window or global state is touched."""
