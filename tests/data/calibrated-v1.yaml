# Written by `ppmrx calibrate`.
# Efficiency is taken as given (0.8): counts show only its product with the photons.
# Background is taken as given (0): counts cannot tell it from dark counts.
# Phase jitter is taken as given (0 rad): mean counts cannot tell it from lost visibility.
version: 1
signal:
  order: 4
  photons: 1.497102
  background: 0.0
  extinction_db: 30.53905
  slot_length: 0.001
receiver:
  kind: displacement
  slices: 1
  blanking: 0.0
  visibility: 0.9943566
  phase_jitter: 0.0
  menu_size: 4096
  menu_file: null
detector:
  efficiency: 0.8
  dark_counts: 0.004722706
  resolution: 1
modulator:
  transfer: mach_zehnder
  v_pi: 3.204786
  v_null: 0.1586109
  full_scale: 2.202131
  v_min: -4.0
  v_max: 4.0
  dac_bits: 12
  v_park: 0.15
bench:
  counter:
    driver: 53230a
    address: null
    channel: 1
    timeout: 2.0
    visa: py
    options: null
    gate: 0.001
    threshold: null
    baud_rate: 9600
    stop_bits: 1
  modulator:
    driver: 33500b
    address: null
    channel: 1
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
  transmitter:
    driver: null
    address: null
    channel: 2
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
    v_pulse: 2.5
    v_empty: 0.0
  timing:
    slot_period: null
    settling: 0.0
    deadline: null
    max_faults: 10
emulator:
  serial: null
  pace_serial: true
  latency: 0.0
  level_digits: 4
  bias_drift: 0.0
  faults: []
calibration:
  measured: '2026-12-20T01:28:20+00:00'
  windows: 40000
  good: true
  p_value: 0.378
  uncertainty:
    photons: 0.016
    extinction_db: 1.6
    visibility: 0.00076
    dark_counts: 0.00092
    v_pi: 0.014
    v_null: 0.0073
    full_scale: 0.0055
