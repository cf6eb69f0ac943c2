"""The `emulator` section."""

from ppmrx.config.section import Section


class EmulatorConfig(Section):
    """How the emulated instruments behave."""
