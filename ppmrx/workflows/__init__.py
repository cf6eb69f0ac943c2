"""Whole jobs, which join the compiler, the controller, the drivers and the simulator."""
