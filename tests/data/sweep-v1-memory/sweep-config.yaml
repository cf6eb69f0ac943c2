# Written by `ppmrx sweep`.
version: 1
signal:
  order: 16
  photons: 4.0
  background: 0.0
  extinction_db: null
  slot_length: 1.0e-06
  guard: 0.0
receiver:
  kind: displacement
  slices: 1
  blanking: 30 ns
  visibility: 0.998
  phase_jitter: 0.1
  menu_size: 4096
  menu_file: null
  pace: stepped
  objective: error
detector:
  efficiency: 0.8
  dark_counts: 100 Hz
  resolution: 1
  dead_time: 8.311e-08
  afterpulsing: 0.01011
  afterpulse_time: 5.805e-08
  gated: false
sweep:
  kinds: null
  orders: null
  photons:
  - '1'
  vary: {}
  symbols: 2000
  errors: null
  plot: null
