"""A spike or a dip in the gaps that the fitted law misses, such as an echo in a cable.

It is a scan statistic. A run of bins with n gaps, where the law gives m, is off by
sqrt(2 (n ln(n / m) - n + m)) standard deviations. The bins are finer than those of the fit, in
which a narrow spike long after the click would be lost.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from ppmrx.timetags.gaps import GapLaw, Gaps
from ppmrx.timetags.units import shown_time
from ppmrx.timetags.verdict import NEGLIGIBLE_TIME

_BIN_WIDTH, _LONGEST_RUN = 0.005, 80
"""A bin's width over its time; and the bins in a run, which then ends at 1.5 times its start."""
_NOTED_Z = 5.5
"""Among the 1e5 runs, most of which overlap, chance gives this once in a thousand fits or less."""
_NOTED_CONTRAST = 0.05
"""Of the law's count. A tagger's uneven bins give less, and enough clicks would show those."""
_EDGE_WIDTHS = 3
"""To each side of the dead time. The shape of the edge is no feature."""
_STRAY = 0.5
"""Added to each count and its mean, so that one gap inside the dead time is not impossible."""


@dataclass(frozen=True)
class Feature:
    """A stretch of gaps that the law misses.

    Attributes:
        start: Seconds after a click.
        end: The same.
        counted: The gaps between the two.
        expected: Those that the law gives.
        share: The difference, as a part of all gaps.
        deviations: The difference in standard deviations.
    """

    start: float
    end: float
    counted: float
    expected: float
    share: float
    deviations: float

    def __str__(self) -> str:
        kind = "spike" if self.counted > self.expected else "dip"
        return (
            f"The fit misses a {kind} at {shown_time((self.start + self.end) / 2)}, "
            f"{shown_time(self.end - self.start)} wide: {self.counted:,.0f} gaps where it gives "
            f"{self.expected:,.0f}. That is {100 * self.share:.2g} % of the clicks, and "
            f"{self.deviations:.0f} standard deviations."
        )


def strongest_feature(law: GapLaw, histogram: Gaps) -> Feature | None:
    """Return the narrow stretch that is furthest from the law, if it is beyond chance."""
    last = histogram.edges[np.flatnonzero(histogram.counts)[-1] + 1]
    ticks = np.exp(np.arange(0, math.log(last) + _BIN_WIDTH, _BIN_WIDTH))
    gaps = histogram.regrouped(np.append(0, ticks))
    starts = gaps.starts
    # Each is of shape (bins, runs). The last bin has no end, and is in no run.
    first = np.arange(len(starts))[:, None]
    after = (first + np.arange(1, _LONGEST_RUN + 1)).clip(max=len(starts) - 1)
    sums = (np.append(0, np.cumsum(counts)) for counts in (gaps.counts, law.expected(gaps)))
    counted, expected = (total[after] - total[first] for total in sums)

    edge = _EDGE_WIDTHS * law.edge_width + max(NEGLIGIBLE_TIME, gaps.tick)
    noted = (starts[first] > law.dead_time + edge) | (starts[after] < law.dead_time - edge)
    noted &= abs(counted - expected) > _NOTED_CONTRAST * expected
    deviances = np.where(noted, 2 * kl_div(counted + _STRAY, expected + _STRAY), 0)
    row, run = np.unravel_index(deviances.argmax(), deviances.shape)
    if deviances[row, run] < _NOTED_Z**2:
        return None
    return Feature(
        start=float(starts[row]),
        end=float(starts[after[row, run]]),
        counted=float(counted[row, run]),
        expected=float(expected[row, run]),
        share=float(abs(counted[row, run] - expected[row, run]) / gaps.counts.sum()),
        deviations=math.sqrt(deviances[row, run]),
    )
