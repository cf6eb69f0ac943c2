"""The `bench.timing` section."""

from ppmrx.config.section import Section


class TimingConfig(Section):
    """The pace of a run on a bench."""
