"""The `sweep` section."""

from ppmrx.config.section import Section


class SweepConfig(Section):
    """The points of a sweep."""
