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
  objective: information # a coded link wants the most bits, not the fewest errors
  visibility: 99%
  phase_jitter: 0.1 rad
detector:
  efficiency: 70%
  dark_counts: 10 kHz
  dead_time: 0           # taken as negligible, as for a large array of pixels
  resolution: 3          # reports 0, 1, 2, or 3 and more
sweep:
  photons: 1:8:8
  kinds: [direct, static, greedy, displacement]
