"""The core, in Amaranth. It has one clock, and every output comes from a register."""
