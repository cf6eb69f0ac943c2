"""The table unfolded into rows of outcome prefixes."""

from collections.abc import Iterator

from ppmrx.config.checks import checked_whole
from ppmrx.errors import InputError
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.measurements.projector import dolinar_priors
from ppmrx.policies.policy import Policy
from ppmrx.policies.table import OUTCOME_DIGITS
from ppmrx.support.typedefs import Integers

MAX_ROWS = 2**21


def prefix_rows(
    policy: Policy, depth: int | None = None, codes: Integers | None = None
) -> Iterator[tuple[object, ...]]:
    """Yield a header, then a row for every prefix of at most `depth` outcomes, shortest first.

    A row has the next setting or, once the prefix is complete, the decision. A further column
    holds the Dolinar prior of a projector, or the squeezing of a squeezed measurement. Given the
    modulator's DAC `codes` for the settings, two more hold the volts and the code.
    """
    table = policy.table
    if depth is not None:
        depth = checked_whole("depth", depth, 0)
    depth = table.windows if depth is None else min(depth, table.windows)
    deepest = max(d for d in range(22) if sum(table.outcomes**k for k in range(d + 1)) <= MAX_ROWS)
    if depth > deepest:
        raise InputError(
            f"prefixes of up to {depth} outcomes are more than {MAX_ROWS:,} rows; "
            f"give a depth (--depth) of at most {deepest}"
        )
    values, squeezing = table.settings.T
    extra = {}
    if policy.config.measurement == "projector":
        extra["dolinar_prior"] = dolinar_priors(WindowLight.of(policy.config), values).tolist()
    elif policy.config.measurement == "squeezed":
        extra["squeezing"] = squeezing.tolist()
    if codes is not None:
        assert policy.config.modulator is not None
        extra["volts"] = policy.config.modulator.dac_volts()[codes].tolist()
        extra["dac_code"] = codes.tolist()

    yield ("prefix", "setting", "decision", *extra)
    level = [("", 0, 0)]
    for window in range(depth + 1):
        following = []
        for prefix, node, guess in level:
            if window == table.windows:
                yield (prefix, "", guess, *[""] * len(extra))
                continue
            row = table.node_setting[node]
            yield (prefix, float(values[row]), "", *(column[row] for column in extra.values()))
            if window < depth:
                edges = zip(table.next_node[node].tolist(), table.take[node].tolist(), strict=True)
                following += [
                    (prefix + OUTCOME_DIGITS[z], child, window // table.slices if take else guess)
                    for z, (child, take) in enumerate(edges)
                ]
        level = following
