# A whole bench to rehearse on:
#   ppmrx emulate THIS_FILE -o bench.yaml
# and then, in another terminal:
#   ppmrx calibrate bench.yaml -o calibrated.yaml
#   ppmrx run calibrated.yaml --symbols 2000 -o bench-run
# For real instruments, add their addresses and skip the first command.
version: 1
signal:
  order: 4
  photons: 1.5
  extinction_db: 30 dB
receiver:
  kind: displacement
  visibility: 99.5%
detector:
  efficiency: 80%
  dark_counts: 0.005       # in one gate
modulator:
  transfer: mach_zehnder
  v_pi: 3.2 V
  v_null: 150 mV
  full_scale: 2.2
  v_min: -4 V
  v_max: 4 V
  dac_bits: 12
  v_park: 150 mV           # dark, so that the detector rests between runs
bench:
  counter:
    driver: 53230a         # or 53220a, sr400, tdc1
    gate: 1 ms
  modulator:
    driver: 33500b         # or 33600a
    channel: 1
    load: high_z
  transmitter:             # with no address, it is on the modulator's generator
    channel: 2
    v_pulse: 2.5 V
    v_empty: 0 V
emulator:
  lan: socket              # or vxi11, hislip
  latency: 0 ms
  faults: []               # such as [{instrument: counter, kind: drop, at: 500}]
