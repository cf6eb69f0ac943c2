# A silicon avalanche diode, with slots back to back. Its memory is that which `ppmrx detector` fits
# to sample_data/hydraharp/v30_t2.ptu of tsbischof/libpicoquant; the rest is illustrative.
version: 1
signal:
  order: 16
  photons: 4.0
  slot_length: 1 us
receiver:
  blanking: 30 ns        # while the modulator settles
  visibility: 99.8%
detector:
  efficiency: 80%
  dark_counts: 100 Hz
  dead_time: 83.11 ns
  afterpulsing: 1.011%
  afterpulse_time: 58.05 ns
