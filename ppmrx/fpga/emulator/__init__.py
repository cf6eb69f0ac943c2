"""The FPGA core without a board: its real logic, clocked against the simulated optics."""
