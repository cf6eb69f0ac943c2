"""Time tags made click by click, and PTU files that hold them."""

import struct

import numpy as np
from scipy.integrate import cumulative_trapezoid


def clicks(events, rate=1e5, dead_time=50e-9, afterpulses=((0.02, 40e-9),), *, jitter=0, seed=0):
    """Seconds at which a detector clicks under steady light."""
    random = np.random.default_rng(seed)
    wait, draw = random.exponential(1 / rate, events), random.random(events)
    for chance, delay in afterpulses:
        afterpulse = np.where((draw >= 0) & (draw < chance), random.exponential(delay, events), 1e9)
        wait, draw = np.minimum(wait, afterpulse), draw - chance
    return np.cumsum(dead_time + wait) + random.normal(0, jitter, events)


def tailed(events, rate, chance, delays, dead_time=24e-9, seed=0):
    """Clicks whose afterpulses have any delays: a function of uniform numbers that gives them."""
    random = np.random.default_rng(seed)
    afterpulse = np.where(random.random(events) < chance, delays(random.random(events)), np.inf)
    return np.cumsum(dead_time + np.minimum(afterpulse, random.exponential(1 / rate, events)))


def recovering(efficiency, rate):
    """A nanowire whose efficiency is a function of nanoseconds since its last click.

    Returns those times in seconds, the photons expected by each, and the effective dead time.
    """
    times = np.linspace(0, 1e-6, 50_001)
    lit = cumulative_trapezoid(efficiency(times * 1e9), times, initial=0)
    return times, rate * lit, times[-1] - lit[-1]


def nanowire(events, efficiency, rate, seed=0):
    """Seconds at which that nanowire clicks."""
    times, photons, _ = recovering(efficiency, rate)
    draws = np.random.default_rng(seed).exponential(1, events)
    return np.cumsum(np.interp(draws, photons, times) + (draws - photons[-1]).clip(min=0) / rate)


def detected(photons, dead_time=50e-9):
    """The photons that a detector with this dead time counts."""
    kept, ready = [], -1.0
    for time in np.sort(photons).tolist():
        if time >= ready:
            kept.append(time)
            ready = time + dead_time
    return np.array(kept)


def lit(brightness, peak, events=100_000, rate=1e5, seed=0):
    """Clicks under light whose rate is `rate` times a function of time, at most `peak`."""
    random = np.random.default_rng(seed)
    times = np.cumsum(random.exponential(1 / (rate * peak), int(events * peak)))
    return detected(times[random.random(len(times)) * peak < brightness(times)])


def picoseconds(seconds):
    return np.floor(seconds * 1e12).astype(np.int64)


SYNC = 64


def write_ptu(path, seconds, channels=0, *, sync_period=None, **tags):
    """Write a HydraHarp file: T2 in steps of 1 ps, or with a sync period T3 in steps of 16 ps."""
    order = np.argsort(seconds, kind="stable")
    seconds, channels = seconds[order], np.broadcast_to(channels, len(seconds))[order]
    if sync_period:
        ticks, bits = (seconds // sync_period).astype(np.int64), 10
        fine = (seconds % sync_period / 16e-12).astype(np.int64) << 10
    else:
        ticks, bits, fine = picoseconds(seconds), 25, 0
    wraps = np.diff(ticks >> bits, prepend=0)
    pairs = np.column_stack([0x7F << 25 | wraps, channels << 25 | fine | ticks % (1 << bits)])
    records = pairs[np.column_stack([wraps > 0, wraps >= 0])].astype("<u4")
    header = {
        "Measurement_Mode": 3 if sync_period else 2,
        "Measurement_SubMode": 0,
        "TTResultFormat_TTTRRecType": 0x01010304 if sync_period else 0x01010204,
        "TTResultFormat_BitsPerRecord": 32,
        "MeasDesc_Resolution": 16e-12,
        "MeasDesc_GlobalResolution": sync_period or 1e-12,
        "TTResult_NumberOfRecords": len(records),
        **tags,
        "Header_End": 0,
    }
    with path.open("wb") as file:
        file.write(b"PQTTTR\0\0" + b"1.0.00\0\0")
        for name, value in header.items():
            code, form = (0x20000008, "d") if isinstance(value, float) else (0x10000008, "q")
            file.write(struct.pack(f"<32siI{form}", name.encode(), -1, code, value))
        file.write(records.tobytes())
    return path
