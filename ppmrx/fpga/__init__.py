"""The FPGA core: its gateware, image and protocol, the host that talks to it, and its emulator."""
