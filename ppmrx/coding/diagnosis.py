"""Why codewords failed: another rate or order, lost symbols, or too little light."""

import math

import numpy as np

from ppmrx.coding.code import CODE_BITS, ORDERS, Code
from ppmrx.coding.interleaver import Received
from ppmrx.coding.iterative import decode_codewords
from ppmrx.coding.soft import Probabilities, information
from ppmrx.config.values import CODE_RATES
from ppmrx.errors import InputError

_SPARE_INFORMATION = {4: 0.08, 8: 0.08, 16: 0.09, 32: 0.1, 64: 0.11, 128: 0.12, 256: 0.12}
"""By order, the share of log2(M) bits beyond the rate with which codewords decode. It was measured
for counting with no noise at rate 1/3, which needs the most; other cases need as little as 0.03."""
_NO_INFORMATION = 0.01
"""Below this share, the light cannot be told from none."""
_CONVINCING = 20.0
"""A log-likelihood ratio that chance does not reach, even at the best of 10,000 places."""


class Diagnosis:
    """Follows a stream's codewords in order.

    The input may hold anything before and after a message. So a failure counts only if the
    codeword's marker was there, or if codewords before and after it passed.

    Attributes:
        passed: The codewords that did.
    """

    def __init__(self, code: Code) -> None:
        self._code, self.passed = code, 0
        self._failures, self._unmarked, self._tried = _Failures(), _Failures(), _NO_INFORMATION
        self._evidence = self._most_evidence = 0.0

    @property
    def failed(self) -> int:
        """The codewords that were sent for certain, and did not pass."""
        return self._failures.count

    def add(self, codeword: Received, passed: bool) -> None:
        """Take the next codeword."""
        self._evidence = max(self._evidence + codeword.evidence, 0)
        self._most_evidence = max(self._most_evidence, self._evidence)
        if passed:
            if self.passed:
                self._failures.include(self._unmarked)
            self.passed, self._unmarked = self.passed + 1, _Failures()
        else:
            (self._failures if codeword.marked else self._unmarked).add(codeword)

    def check_code(self, failed: list[Received]) -> None:
        """While none has passed, raise InputError if the clearest has another rate or order."""
        shares = [information(codeword.arrangements[0]) for codeword in failed]
        if max(shares) <= self._tried:
            return
        self._tried = max(shares)
        clearest, order = failed[int(np.argmax(shares))].arrangements, self._code.order
        for rate in CODE_RATES:
            if rate != self._code.rate and decode_codewords(Code(order, rate), clearest)[1].any():
                raise InputError(
                    f"the codewords have the rate {rate}, not {self._code.rate}; give --rate {rate}"
                )
        if (used := _order_in_use(clearest[0])) < order:
            raise InputError(
                f"the input has the order {order}, but only its first {used} slots hold pulses; if "
                f"the file was encoded at order {used}, give --order {used}"
            )

    def more_light_db(self) -> float | None:
        """Return about how much more light the weakest failed codeword needed, if light it lacked.

        The share of information that is missing is taken to fall exponentially with the light.
        That is exact for counting with no noise. With noise it falls faster, and less would do.
        """
        found = self._failures.weakest
        needed = self._code.data_bits / CODE_BITS + _SPARE_INFORMATION[self._code.order]
        if not _NO_INFORMATION < found < needed:
            return None
        return 10 * math.log10(math.log1p(-needed) / math.log1p(-found))

    def cause(self) -> str:
        """Say in a sentence or two why something is missing."""
        causes = []
        if not self.passed and self._most_evidence < _CONVINCING:
            causes.append(
                f"No codeword marker of order {self._code.order} stands out, so these may not be "
                "encoded symbols of that order."
            )
        if (decibels := self.more_light_db()) is not None:
            causes.append(
                f"The weakest codeword needed about {max(decibels, 0.1):.1f} dB more light."
            )
        elif self._failures.weakest <= _NO_INFORMATION or (not self.passed and not self.failed):
            causes.append("Symbols are absent or erased there, or had almost no light.")
        elif self._failures.weakest < math.inf:
            causes.append(
                "By the soft output there was enough light. So --interleaver may differ from the "
                "encoder's, symbols may be out of place, or the soft output may be too sure of "
                "itself, as it is if the light was dimmer than the config says."
            )
        else:
            causes.append("Symbols are absent from the input there, so more light would not help.")
        return " ".join(causes)


class _Failures:
    """How many codewords failed, and the least share of information in a whole one."""

    def __init__(self) -> None:
        self.count, self.weakest = 0, math.inf

    def add(self, codeword: Received) -> None:
        self.count += 1
        if codeword.whole:
            self.weakest = min(self.weakest, information(codeword.arrangements[0]))

    def include(self, other: "_Failures") -> None:
        self.count, self.weakest = self.count + other.count, min(self.weakest, other.weakest)


def _order_in_use(probabilities: Probabilities) -> int:
    """Return the likeliest order, of those up to the input's, for pulses spread evenly over it.

    Slot 0 is left out, since it fills an interleaver.
    """
    full = probabilities.shape[1]
    fits = {
        order: float(np.log(probabilities[:, 1:order].mean(axis=1, dtype=np.float64)).sum())
        for order in ORDERS
        if order <= full
    }
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] > fits[full] + _CONVINCING else full
