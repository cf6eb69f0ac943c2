version: 1
signal:
  order: 4
  photons: 1.5
  background: 0.0
  extinction_db: 30.0
  slot_length: null
  guard: 0.0
receiver:
  kind: displacement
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
  dac_bits: 12
  v_park: 0.15
phase_shifter:
  v_pi: 2.0
  v_min: -3.0
  v_max: 3.0
  dac_bits: 12
  v_park: 0.0
tracking:
  share: 0.1
drift:
  phase: 2.0
  phase_walk: 0.003
  phase_ramp: 0.0
  bias_walk: 0.0003
bench:
  counter:
    driver: 53230a
    address: TCPIP0::127.0.0.1::33691::SOCKET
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
    address: TCPIP0::127.0.0.1::36045::SOCKET
    channel: 1
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
  transmitter:
    driver: null
    address: TCPIP0::127.0.0.1::36045::SOCKET
    channel: 2
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
    v_pulse: 2.5
    v_empty: 0.0
  phase_shifter:
    driver: 33500b
    address: TCPIP0::127.0.0.1::45299::SOCKET
    channel: 1
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
  timing:
    slot_period: null
    settling: 0.0
    deadline: null
    max_faults: 10
