version: 1
signal:
  order: 4
  photons: 1.0
  background: 0.0
  extinction_db: null
  slot_length: null
  guard: 0.0
receiver:
  kind: displacement
  slices: 1
  blanking: 0.0
  visibility: 1.0
  phase_jitter: 0.0
  menu_size: 4096
  menu_file: null
  pace: null
  objective: error
detector:
  efficiency: 1.0
  dark_counts: 0.0
  resolution: 1
  dead_time: null
  afterpulsing: 0.0
  afterpulse_time: null
  gated: false
