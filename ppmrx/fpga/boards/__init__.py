"""The core on a development board: its pins, its top level and its bitstream."""
