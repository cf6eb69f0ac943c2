"""The config: its schema, and reading it from YAML."""

from ppmrx.config.loading import ConfigSource, dump_config, load_config, parse_overrides
from ppmrx.config.schema import Config

__all__ = ["Config", "ConfigSource", "dump_config", "load_config", "parse_overrides"]
