version: 1
signal:
  order: 16
  photons: 2.0
  background: 0.0
  extinction_db: null
  slot_length: null
receiver:
  kind: displacement
  slices: 1
  blanking: 0.0
  visibility: 1.0
  phase_jitter: 0.0
  menu_size: 4096
  menu_file: null
detector:
  efficiency: 1.0
  dark_counts: 0.0
  resolution: 1
sweep:
  kinds:
  - direct
  orders:
  - '4'
  photons:
  - '1'
  vary: {}
  symbols: 10000
  errors: null
