version: 1
signal:
  order: 4
  photons: 1.5
  background: 0.0
  extinction_db: 30.0
  slot_length: null
receiver:
  kind: displacement
  slices: 1
  blanking: 0.0
  visibility: 0.995
  phase_jitter: 0.0
  menu_size: 4096
  menu_file: null
detector:
  efficiency: 0.8
  dark_counts: 0.005
  resolution: 1
modulator:
  transfer: mach_zehnder
  v_pi: 3.2
  v_null: 0.15
  full_scale: 2.2
  v_min: -4.0
  v_max: 4.0
  dac_bits: 12
  v_park: 0.15
bench:
  counter:
    driver: 53230a
    address: TCPIP0::127.0.0.1::34515::SOCKET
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
    address: TCPIP0::127.0.0.1::44907::SOCKET
    channel: 1
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
  transmitter:
    driver: null
    address: TCPIP0::127.0.0.1::44907::SOCKET
    channel: 2
    timeout: 2.0
    visa: py
    options: null
    load: null
    switch_off: false
    v_pulse: 2.5
    v_empty: 0.0
  timing:
    slot_period: 0.004
    settling: 0.0001
    deadline: 0.2
    max_faults: 10
emulator:
  serial: null
  pace_serial: false
  latency: 0.0
  level_digits: 4
  bias_drift: 0.0
  faults:
  - instrument: counter
    kind: garble
    at: 50
    every: null
    delay: 3.0
  - instrument: modulator
    kind: late
    at: 90
    every: null
    delay: 0.3
