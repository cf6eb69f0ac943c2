version: 1
signal:
  order: 4
  photons: 1.9845
  background: 0.0
  extinction_db: 30.0
  slot_length: null
  guard: 0.0
receiver:
  kind: nulling
  slices: 1
  blanking: 0.0
  visibility: 0.995
  phase_jitter: 0.0
  menu_size: 4096
  menu_file: null
  pace: null
  objective: error
detector:
  efficiency: 0.8
  dark_counts: 0.005
  resolution: 1
  dead_time: null
  afterpulsing: 0.0
  afterpulse_time: null
  gated: false
modulator:
  transfer: mach_zehnder
  v_pi: 3.2
  v_null: 0.15
  full_scale: 2.2
  v_min: -4.0
  v_max: 4.0
  dac_bits: 10
  v_park: 0.15
phase_shifter:
  v_pi: 2.0
  v_min: -3.0
  v_max: 3.0
  dac_bits: 12
  v_park: 0.0
attenuator:
  v_min: 0.0
  v_max: 5.0
  dac_bits: 12
  v_park: 5.0
  settling: 0.002
tracking:
  share: 0.1
drift:
  phase: 2.0
  phase_walk: 0.003
  phase_ramp: 0.0
  bias_walk: 0.0003
calibration:
  measured: '2026-12-21T08:10:05+00:00'
  windows: 8752
  good: true
  simulated: true
  emulated: false
  p_value: null
  wander:
    phase_walk: null
    phase_ramp: null
    bias_walk: null
    bias_ramp: null
  uncertainty:
    photons: 0.0265
    extinction_db: null
    visibility: null
    dark_counts: null
    v_pi: null
    v_null: null
    full_scale: null
    dead_time: null
    afterpulsing: null
    shifter_v_pi: null
    phase_walk: null
    phase_ramp: null
    bias_walk: null
    bias_ramp: null
    code_delay: null
    transmit_delay: null
    settling: null
    leak: null
  correlations: null
