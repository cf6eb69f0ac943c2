"""The constants of the tracker's schedule, each with its reason.

None depends on the drift, which the estimators learn. Times are in units, a unit being the count
windows of a probe that just shows a fringe. Angles are in radians. `python -m benchmarks tracking`
shows what a change does.

On the example bench, a first search takes some 800 count windows. A check shows as `searching`
after 1,000, a fringe that has gone is `lost` after about 1,200, and a search fails after 12,000.
"""

from ppmrx.tracking.estimator import DriftEstimator

UNITS_IN_AN_EXCHANGE = 4
"""On a slow link the unit grows to this part of an exchange: shorter probes would save no time."""

# Blocks of symbols.
HARMLESS_ERROR = 0.02
"""An rms error that costs a receiver under a percent. Blocks are not shortened to get below it."""
LEAST_EARNED = 0.5
"""Units of probes that the shortest block earns. The phase then gets a pair in every second or
third block, and between them a correction only follows the ramp."""
BLOCK_RANGE = 10
"""The longest block over the shortest. It bounds the symbols sent before a jump is noticed."""

# Dividing the probes.
LEAST_CREDIT = 0.6
"""Units that a fringe saves up before it probes, so that each side gets two windows or more."""
BIAS_COST = 2.5
"""The bias spoils empty and pulsed slots, so an error there costs more than one of the phase.
The factor is a rough one for all tables; the bounds below matter more."""
LEAST_BIAS_PART, MOST_BIAS_PART = 0.12, 0.5
"""Of the probes. Even a steady bias must be watched, and the phase is never given less than it."""
STALE_VARIANCE, SAVED_CREDIT = 1.5, 4
"""Until the bias's variance has grown by the first factor since its last pair, it saves up this
many units. Fewer and longer probes cost fewer changes of level."""

# Searching.
CHECK_TIME = 125
"""Units for which a check may search while the state stays `locked`. Most take under half that."""
LOST_AFTER = 90
"""Units of scans that show no fringe, before the lock counts as lost: five scans, each twice as
long as the last. A burst of stray counts is usually over by then."""
FAILED_AFTER = 1500
"""Units of searching before the run ends. That is some fifteen times an ordinary first search."""
FIRST_LOCK_Z, LOCK_Z = 8.0, 5.0
"""Standard deviations by which each fringe must stand out before symbols are sent. The first lock
asks for more, since nothing is yet known of the drift and the wait comes only once."""
SETTLING_ROUNDS, ROUNDS_BEFORE_LONGER = 60, 15
"""Rounds of probes to reach that, before the scan itself is taken to have been wrong. The probes
grow now and then, for light that is dimmer than the config says."""
JUMP_Z = 3.0
"""Standard deviations beyond which a dark point has really moved."""
KICK = 0.9
"""A jump of this size is a lost lock, however uncertain the estimate was: it spoils the symbols."""

# Turns of several tables under one lock.
STALE_ERROR = 1 / 3
"""Of a fringe's reach. If a pause leaves a larger rms error, a pair could miss the dark point."""
CAUGHT_UP, CATCH_UP_ROUNDS = 2.0, 6
"""After a pause the probes go on until the variance is within this factor of what it was before,
as it is in any block, but for no more than so many of the longest block's probes."""

# Limits.
UNKNOWN_TURN, KNOWN_TURN = 0.7, 0.07
"""The deviation of the phase shifter's turn: at first, for a v_pi that is 11 % off; and once it
is so well known that a wrap adds no more than an ordinary residual, and needs no search."""
HARMLESS_SHORTFALL = 1 / 20
"""Of the bias's reach. A correction that a limit cuts by less, 1 % of v_pi, ends no run."""

# The estimators. Their grids of walks are wide, so these need be right within a factor of a few.
_PHASE_INTERVAL = 36
"""Units from one pair of the phase to the next, for a middling block at the default share."""
_BIAS_PROBE_CYCLE = 16
"""Units of all probes from one pair of the bias to the next: its saved credit, at a usual part."""
_SLOWEST_PHASE_WALK, _SLOWEST_BIAS_WALK = 1e-5, 4e-5
"""In rad² an interval, for a unit of one window. Slower walks leave a harmless error anyway. They
are divided by the unit: where probes are long, the grid reaches further down."""
_BIAS_PRIOR_EXPONENT = 0.2
"""A bias is slow as a rule, so slow walks start out likelier. A phase may be anything."""


def phase_estimator(unit: int) -> DriftEstimator:
    """Return the bank of filters for the phase, given the count windows in a unit."""
    return DriftEstimator(_PHASE_INTERVAL * unit, _SLOWEST_PHASE_WALK / unit, 0.0)


def bias_estimator(unit: int, share: float) -> DriftEstimator:
    """Return that for the bias, which is probed no more often than the phase."""
    interval = max(_BIAS_PROBE_CYCLE * unit / share, _PHASE_INTERVAL * unit)
    return DriftEstimator(interval, _SLOWEST_BIAS_WALK / unit, _BIAS_PRIOR_EXPONENT)
