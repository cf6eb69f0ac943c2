# A table-top receiver with a superconducting nanowire detector.
version: 1
signal:
  order: 4
  photons: 2.0
  extinction_db: 35 dB   # an empty slot is this much darker than the pulse
  slot_length: 10 us     # turns the dark rate below into a mean per slot
receiver:
  kind: displacement
  visibility: 99.5%
  phase_jitter: 30 mrad
detector:
  efficiency: 80%
  dark_counts: 100 Hz
sweep:                   # read by `ppmrx sweep` alone
  photons: 0.25:6:24     # start:stop:points
  kinds: [direct, nulling, type1, greedy, displacement]
