"""What the SCPI instruments share: an identity and an error queue."""

import re

from ppmrx.config.instruments import InstrumentConfig
from ppmrx.drivers.dialogue import Dialogue
from ppmrx.drivers.roles import ReplyError
from ppmrx.drivers.visa_transport import VisaTransport
from ppmrx.errors import InstrumentError
from ppmrx.support.text import quoted

ERROR_REPLY = re.compile(r'([+-]?[0-9]{1,6}),"[ -~]*"')
# These tell of a reply that went astray, and not of a setting that was refused.
_QUERY_ERRORS = range(-499, -399)


class Scpi(Dialogue):
    """A connection to a SCPI instrument that has proved to be the right model.

    Args:
        settings: How to reach it.
        models: A regular expression for the model. The maker's name varies, so it is ignored.

    Attributes:
        identity: Its reply to `*IDN?`.
    """

    def __init__(self, settings: InstrumentConfig, models: str) -> None:
        transport = VisaTransport(
            settings.address or "", library=settings.visa, timeout=settings.timeout
        )
        super().__init__(transport, settings.timeout, b"\n", b"\n")
        try:
            self.identity = self.query("*IDN?")
            if not re.match(rf"[^,]*, *({models}) *,", self.identity, re.IGNORECASE):
                raise InstrumentError(
                    f"it is not a {settings.driver.upper()}: it identifies as "
                    f"{quoted(self.identity)}"
                )
        except BaseException:
            self.close()
            raise

    def apply(self, *commands: str) -> None:
        """Send commands, and stop at the first that leaves an error in the queue."""
        for command in commands:
            self.send(command)
            self.require_no_error(command, self.query("SYST:ERR?"))

    def require_no_error(self, command: str, entry: str) -> None:
        """Raise unless an entry of the error queue says that all is well."""
        match = ERROR_REPLY.fullmatch(entry)
        if match is None:
            raise self.garbled(command, entry)
        if code := int(match[1]):
            problem = f"it answered {command} with the error {quoted(entry)}"
            raise ReplyError(problem) if code in _QUERY_ERRORS else InstrumentError(problem)

    def resynchronise(self, duration: float = 0.0) -> None:
        """Drop late replies, and the errors that an interrupted query leaves behind."""
        # The head of a reply that was cut short may still be stuck to the front.
        self.synchronise("*CLS;*IDN?", lambda line: line.endswith(self.identity), duration)
        # Waiting for an answer that the instrument had discarded leaves an error of its own.
        self.send("*CLS")
