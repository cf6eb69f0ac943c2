"""The `fpga` section."""

from ppmrx.config.section import Section


class FpgaConfig(Section):
    """The FPGA core and the link to it."""
