"""The `calibration` section."""

from ppmrx.config.section import Section


class CalibrationConfig(Section):
    """What a calibration measured."""
