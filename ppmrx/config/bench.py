"""The `bench` section."""

from ppmrx.config.section import Section
from ppmrx.config.timing import TimingConfig


class BenchConfig(Section):
    """The instruments of a bench that the host steps slot by slot."""

    timing: TimingConfig = TimingConfig()
