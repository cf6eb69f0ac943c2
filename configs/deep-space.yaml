# A high-order link with sky background and a number-resolving detector.
# The values are illustrative and describe no particular mission.
version: 1
signal:
  order: 256
  photons: 5.0
  background: 0.005      # mean photons per slot
  extinction_db: 40 dB
  slot_length: 2 ns
receiver:
  kind: displacement
  visibility: 99%
  phase_jitter: 0.1 rad
detector:
  efficiency: 70%
  dark_counts: 10 kHz
  resolution: 3          # reports 0, 1, 2, or 3 and more
sweep:
  photons: 2:16:15
  kinds: [direct, greedy, displacement]
