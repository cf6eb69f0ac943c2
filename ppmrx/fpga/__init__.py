"""The table walker as FPGA logic, and the host's side of it. Only `gateware` needs Amaranth."""
