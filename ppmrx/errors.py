"""The exceptions that ppmrx raises on purpose."""


class PpmrxError(Exception):
    """Base of every error below. Its message names the cause."""


class InputError(PpmrxError, ValueError):
    """A config, file or argument cannot be used (exit status 2)."""


class InstrumentError(PpmrxError):
    """An instrument is absent, is the wrong one, or misbehaved (exit status 3)."""
