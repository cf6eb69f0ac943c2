"""Jobs on the FPGA core: exporting it, running it and emulating it."""
